"""Columns that took no part in the clustering, compared across the clusters; and the table over K."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sigcat._analysis.clustering import Clustering
from sigcat._analysis.study import Study
from sigcat._latent_classes import Description, compare_k, describe_clusters
from sigcat._preparing import prepare_column
from sigcat._reading import Note, as_number, quoted

_FEW_ROWS = 3000


@dataclass(frozen=True, eq=False)
class Comparison:
    """`table` has a line for each value and cluster, from 1."""

    column: str
    pvalue: float
    table: pd.DataFrame
    means: pd.DataFrame | None  # of a column that is shown in ranges


def compare_clusters(study: Study, clustering: Clustering) -> list[Comparison]:
    if study.choices.describe and clustering.k == 1:
        study.notes.append(Note("With one cluster, --describe has nothing to compare."))
        return []
    placement, rows = clustering.placement, study.mass > 0
    comparisons = []
    for name in study.choices.describe:
        shown = prepare_column(study.reading, name, study.choices)
        memberships = placement.probabilities
        if memberships is None:
            memberships = placement.labels[:, None] == np.arange(clustering.k)
        weights = None if study.weights is None else study.weights[rows]
        for attribute, column in shown.table[rows].items():
            if column.nunique() < 2:
                study.notes.append(Note(f"{quoted(attribute)} has no two different answers to compare."))
                continue
            with study.calling_library():
                found = describe_clusters(memberships[rows], column, sample_weight=weights, numeric=False)
            means = None
            if attribute in shown.edges:
                numbers = _numbers(study.reading.table[name])[rows].where(column.notna())
                with study.calling_library():
                    means = _from_one(describe_clusters(memberships[rows], numbers, sample_weight=weights))
            comparisons.append(Comparison(attribute, float(found.pvalue), _from_one(found), means))
    return comparisons


def _numbers(column: pd.Series) -> pd.Series:
    values = np.array([*map(as_number, column.cat.categories), np.nan], float)
    return pd.Series(values[column.array.codes], column.index)


def _from_one(description: Description) -> pd.DataFrame:
    return description.table.rename(index=lambda cluster: cluster + 1, level="cluster")


def fit_statistics(study: Study) -> pd.DataFrame:
    """A quick version of the table that papers print, which itself says what has not converged."""
    n_init = 3 if len(study.sample) <= _FEW_ROWS else 2
    with study.calling_library("Fitting latent classes", keeps_warnings=False):
        return compare_k(
            study.sampled, study.settings.k_max, n_init=n_init, tol=1e-6, max_iter=300, **study.on_sample
        )
