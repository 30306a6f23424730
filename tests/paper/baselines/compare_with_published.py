"""Each baseline's mean ACC on the authors' own tables, beside the published mean.

Usage: python tests/paper/baselines/compare_with_published.py FOLDER [METHOD]...
FOLDER holds <set>.csv: integer codes, no header, the label first.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from sigcat._encoding import Table
from sigcat._paper.findings import published
from sigcat._paper.methods import METHODS
from sigcat._seeds import derive_seed
from sigcat.metrics import clustering_scores


def accuracy(truth, labels):
    return np.nan if labels is None else clustering_scores(truth, labels)["acc"]


def measure(name, dataset, rows):
    method = METHODS[name]
    truth, table = rows[:, 0], Table.from_codes(rows[:, 1:])
    method.run(Table.from_codes(np.eye(6, dtype=int)), 2, 0)  # Compiles off the clock.
    n_runs = 1 if method.deterministic else published.N_RUNS
    seeds = [derive_seed(0, dataset, name, run) for run in range(n_runs)]
    start = time.process_time()
    partitions = [method.run(table, len(set(truth)), seed) for seed in seeds]
    seconds = time.process_time() - start
    return {
        "acc": np.mean([accuracy(truth, labels) for labels in partitions]),
        "published": published.PERFORMANCE.loc[(dataset, name), "published_acc"],
        "cpu_s": seconds,
    }


def renumbered_k_modes(rows, random):
    """ACC when each column's values are numbered in a random order, which changes only how ties fall."""
    truth, *columns = rows.T
    codes = np.column_stack([random.permutation(column.max() + 1)[column] for column in columns])
    return accuracy(truth, METHODS["kmodes"].run(Table.from_codes(codes), len(set(truth)), 0))


def main(folder, *names):
    tables = {s: np.loadtxt(Path(folder, f"{s}.csv"), delimiter=",", dtype=int) for s in published.SETS}
    for name in names or published.METHODS[1:]:
        sets = pd.DataFrame({dataset: measure(name, dataset, rows) for dataset, rows in tables.items()}).T
        both = sets.dropna()
        print(f"\n{sets.round(3).to_string()}")
        print(
            f"{name}: {both['acc'].mean():.4f} against {both['published'].mean():.4f} on {len(both)} sets, "
            f"{sets['cpu_s'].sum():.1f} CPU-seconds",
            flush=True,
        )
        if name == "kmodes":
            random = np.random.default_rng(0)
            means = [np.mean([renumbered_k_modes(t, random) for t in tables.values()]) for _ in range(50)]
            print(f"Over 50 random numberings of the values: {np.mean(means):.4f}, SD {np.std(means):.4f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
