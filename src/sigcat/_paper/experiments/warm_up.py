"""Compiling everything once, before jobs start side by side and each compile it for themselves."""

import sys

import numpy as np

from sigcat._paper.data.dataset import Dataset
from sigcat._paper.experiments.defaults import default_answers
from sigcat._paper.experiments.identity import check_identity
from sigcat._paper.experiments.numerical import numerical_runs
from sigcat._paper.experiments.performance import method_runs, small_table
from sigcat._paper.experiments.pvalues import pvalue_searches
from sigcat._paper.experiments.replicates import Chunk, Design


def compile_experiments(methods: list[str]) -> None:
    table = small_table()
    truth = np.arange(table.n_rows, dtype=np.uint8) % 2
    dataset = Dataset("warm-up", table.codes, truth, fingerprint="", origin="")
    method_runs(dataset, methods, 1, 0)
    pvalue_searches(dataset, 2, Design(1, 1, 1), Chunk(), 0)
    default_answers(dataset, 5, 2, 0)
    check_identity(table, 2, 0)
    numerical_runs(table.codes.astype(float), truth, 1, 0)


if __name__ == "__main__":
    compile_experiments(sys.argv[1:])
