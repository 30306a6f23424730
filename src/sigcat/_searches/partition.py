"""A partition of an encoded table, and its objectives."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sigcat._core.tally import (
    TABULATED_COUNTS,
    Tally,
    count_values,
    expected_entropy_of_counts,
    new_tally,
    srs_of_counts,
)
from sigcat._encoding import Table, encode_labels
from sigcat._threads import stop_flag


class Partition(NamedTuple):
    labels: np.ndarray
    value: float
    counts: np.ndarray  # clusters × values, then a column of sizes


def tally_for(table: Table, n_clusters: int, weights: np.ndarray | None = None) -> Tally:
    if weights is None:
        weights = np.ones(table.n_rows, np.uint32)
    largest_count = min(int(weights.sum()), TABULATED_COUNTS)
    return new_tally(table.codes, weights, table.offsets, n_clusters, largest_count, stop_flag())


def partition_of(tally: Tally) -> Partition:
    return Partition(tally.labels.view(np.int32), srs_of_counts(tally.counts), tally.counts)


def lowest(partitions: Iterable[Partition]) -> Partition:
    return min(partitions, key=lambda partition: partition.value)


def counts_of(table: Table, labels: np.ndarray) -> np.ndarray:
    codes, n_clusters = encode_labels(labels, table.n_rows)
    tally = tally_for(table, n_clusters)._replace(labels=codes)
    count_values(tally)
    return tally.counts


def srs_of(table: Table, labels: np.ndarray) -> float:
    return srs_of_counts(counts_of(table, labels))


def expected_entropy_of(table: Table, labels: np.ndarray) -> float:
    return expected_entropy_of_counts(counts_of(table, labels))
