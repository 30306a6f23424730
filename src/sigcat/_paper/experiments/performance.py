"""Each method's scores and running time on a labelled set."""

from time import perf_counter

import numpy as np
import pandas as pd

from sigcat._encoding import Table
from sigcat._paper.data.dataset import Dataset
from sigcat._paper.data.planted import planted
from sigcat._paper.methods import METHODS
from sigcat._searches import srs_of
from sigcat._seeds import derive_seed
from sigcat.metrics import clustering_scores

COLUMNS = ["method", "run", "acc", "nmi", "nmi_max", "ari", "srs", "n_clusters", "seconds"]


def method_runs(dataset: Dataset, methods: list[str], n_runs: int, seed: int) -> pd.DataFrame:
    """A row per run. A method gets the table and K, and its labels are scored after the clock has stopped."""
    if dataset.truth is None or dataset.k is None:
        raise ValueError(f"{dataset.name} has no label to score the methods against.")
    table = Table.from_codes(dataset.values)
    rehearsal = small_table(table.codes.dtype)
    rows = []
    for name in methods:
        method = METHODS[name]
        method.run(rehearsal, 2, seed)  # Imports and compiled code load here, off the clock.
        for run in range(1 if method.deterministic else n_runs):
            run_seed = derive_seed(seed, "performance", dataset.name, name, run)
            start = perf_counter()
            labels = method.run(table, dataset.k, run_seed)
            row = {"method": name, "run": run, "seconds": perf_counter() - start}
            if labels is not None:
                row |= clustering_scores(dataset.truth, labels)
                row |= {"srs": srs_of(table, labels), "n_clusters": len(np.unique(labels))}
            rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)


def small_table(dtype: np.typing.DTypeLike = np.uint8) -> Table:
    """Two plain clusters, so that every method goes through all of its steps."""
    table = Table.from_codes(planted(40, 8, 3, 2, 0.9, 0)[0])
    return table.with_codes(table.codes.astype(dtype))
