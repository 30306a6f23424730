"""Each method's scores and running time on a labelled set."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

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
    for name in methods:
        METHODS[name].run(rehearsal, 2, seed)  # Imports and compiled code load here, off the clock.
    ready = {name: METHODS[name].on(table, dataset.k) for name in methods}
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in methods}
    # The methods take turns, so that a slow spell of the machine falls on all of them.
    for run in range(n_runs):
        for name in methods:
            if run and METHODS[name].deterministic:
                continue
            labels, seconds = ready[name](derive_seed(seed, "performance", dataset.name, name, run))
            row = {"method": name, "run": run, "seconds": seconds}
            if labels is not None:
                row |= clustering_scores(dataset.truth, labels)
                row |= {"srs": srs_of(table, labels), "n_clusters": len(np.unique(labels))}
            rows[name].append(row)
    return pd.DataFrame([row for name in methods for row in rows[name]], columns=COLUMNS)


def small_table(dtype: DTypeLike = np.uint8) -> Table:
    """Two plain clusters, so that every method goes through all of its steps."""
    table = Table.from_codes(planted(40, 8, 3, 2, 0.9, 0)[0])
    return table.with_codes(table.codes.astype(dtype))
