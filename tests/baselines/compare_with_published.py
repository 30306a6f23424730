"""Each baseline's mean ACC on the authors' own tables, beside the published mean.

Usage: python tests/baselines/compare_with_published.py FOLDER, where FOLDER holds <set>.csv: integer codes,
no header, the label first.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from sigcat._encoding import Table
from sigcat._paper.methods import METHODS
from sigcat._paper.summaries import published
from sigcat._seeds import derive_seed
from sigcat.metrics import clustering_scores


def measure(name, dataset, folder):
    method = METHODS[name]
    rows = np.loadtxt(folder / f"{dataset}.csv", delimiter=",", dtype=int)
    truth, table = rows[:, 0], Table.from_codes(rows[:, 1:])
    method.run(Table.from_codes(np.eye(6, dtype=int)), 2, 0)
    seeds = [
        derive_seed(0, dataset, name, run) for run in range(1 if method.deterministic else published.N_RUNS)
    ]
    start = time.process_time()
    partitions = [method.run(table, len(set(truth)), seed) for seed in seeds]
    seconds = time.process_time() - start
    acc = np.mean(
        [np.nan if labels is None else clustering_scores(truth, labels)["acc"] for labels in partitions]
    )
    return {
        "acc": acc,
        "published": published.PERFORMANCE.loc[(dataset, name), "published_acc"],
        "cpu_s": seconds,
    }


if __name__ == "__main__":
    for name in ["kmodes", "dv", "cms", "hd-ndw", "cdc-dr"]:
        sets = pd.DataFrame(
            {dataset: measure(name, dataset, Path(sys.argv[1])) for dataset in published.SETS}
        ).T
        both = sets.dropna()
        print(sets.round(3).to_string())
        print(
            f"{name}: {both['acc'].mean():.4f} against {both['published'].mean():.4f} on {len(both)} sets, "
            f"{sets['cpu_s'].sum():.1f} CPU-seconds\n",
            flush=True,
        )
