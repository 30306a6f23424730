"""One run of the paper's search, on either objective."""

import numpy as np

from sigcat._encoding import Table
from sigcat._searches import paper_run


def ksigcat(table: Table, k: int, seed: int) -> np.ndarray:
    return paper_run(table, k, seed, objective="srs").labels


def entropy(table: Table, k: int, seed: int) -> np.ndarray:
    return paper_run(table, k, seed, objective="ee").labels
