"""A partition's counts, and the look-up tables that price the move of one row.

With f(c) = c ln c and the gain g(c) = f(c+1) − f(c), a row that joins a cluster of n rows raises SRS by
M·g(n) − Σ g(count of the row's value). Its *affinity* to the cluster is minus that. Gains are held in
fixed point: sums are then exact, so that no search can cycle and no result depends on their order.

Where blanks are skipped, each column has a size of its own: the members that answered it. The size's term
then charges every row for all columns, and a blank's term refunds its column, so a row is priced as before.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from sigcat._core.jit import bare_kernel, inlined, int64
from sigcat._core.lanes import LANES, add_lanes, highest_lane, lane_table, load_lanes

UNIT = 2.0**36
# Above this count a closed form is as exact as the table, which would only crowd the cache.
TABULATED_COUNTS = 2**18
_NO_BLANKS = np.empty(0, np.int64)


class Tally(NamedTuple):
    """N rows, M columns, Q values in all, K clusters. Value number Q stands for the cluster's size."""

    codes: np.ndarray  # N × M
    weights: np.ndarray  # how many copies each row stands for
    offsets: np.ndarray  # M + 1: column m's code c is value number offsets[m] + c
    gains: np.ndarray  # g(c) at index c + 1
    labels: np.ndarray
    counts: np.ndarray  # K × (Q + 1)
    join: np.ndarray  # (Q + 1) × K, padded: terms of the affinity of a row from outside
    leave: np.ndarray  # K × (Q + 1): the same for a member, which does not count itself
    stop: np.ndarray  # set from another thread to abandon the work
    blanks: np.ndarray  # each column's skipped value number, or −1; empty if no column has one


@cache
def gain_table(size: int) -> np.ndarray:
    counts = np.arange(1.0, size)
    gains = np.log1p(counts) + counts * np.log1p(1 / counts)
    return np.concatenate([[0, 0], np.rint(gains * UNIT)]).astype(np.int64)


def new_tally(
    codes: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    n_clusters: int,
    largest_count: int,
    stop: np.ndarray,
    blanks: np.ndarray = _NO_BLANKS,
) -> Tally:
    """A tally with every row labelled 0 and nothing counted; gains are tabulated up to `largest_count`."""
    width = int(offsets[-1]) + 1
    return Tally(
        codes,
        weights,
        offsets,
        gain_table(1 << largest_count.bit_length()),
        np.zeros(len(codes), np.uint32),
        np.zeros((n_clusters, width), np.int64),
        lane_table(width, n_clusters, np.int64),
        np.zeros((n_clusters, width), np.int64),
        stop,
        blanks,
    )


@inlined
def gain(tally: Tally, count: int) -> int:
    if count + 1 < len(tally.gains):
        return tally.gains[np.uint64(count + 1)]
    return int((math.log(count + 0.5) + 1.0) * UNIT + 0.5)


@inlined
def rounding_slack(n_terms: int) -> int:
    """The most that rounding can add to a move's worth, so that an exact tie is never taken for a gain."""
    return 4 * n_terms


@inlined
def value_at(tally: Tally, row: int, column: int) -> int:
    return tally.offsets[column] + tally.codes[row, column]


@inlined
def is_blank(tally: Tally, row: int, column: int) -> bool:
    return len(tally.blanks) > 0 and value_at(tally, row, column) == tally.blanks[column]


@inlined
def n_answered(tally: Tally, cluster: int, column: int) -> int:
    size = tally.counts[cluster, -1]
    if len(tally.blanks) == 0 or tally.blanks[column] < 0:
        return size
    return size - tally.counts[cluster, np.uint64(tally.blanks[column])]


@bare_kernel
def _price_blanks(tally: Tally, cluster: int) -> None:
    """Overwrite the terms of a cluster's size and blanks with those of skipping."""
    joining = leaving = 0
    for column in range(len(tally.blanks)):
        answered = n_answered(tally, cluster, column)
        on_joining, on_leaving = gain(tally, answered), gain(tally, answered - 1)
        joining += on_joining
        leaving += on_leaving
        if tally.blanks[column] >= 0:
            blank = np.uint64(tally.blanks[column])
            tally.join[blank, cluster], tally.leave[cluster, blank] = on_joining, on_leaving
    tally.join[-1, cluster], tally.leave[cluster, -1] = -joining, -leaving


@inlined
def _set_count(tally: Tally, cluster: int, value: int, count: int, factor: int) -> None:
    tally.counts[cluster, value] = count
    tally.join[value, cluster] = factor * gain(tally, count)
    tally.leave[cluster, value] = factor * gain(tally, count - 1)


@inlined
def _add_count(tally: Tally, cluster: int, value: int, copies: int, factor: int) -> None:
    _set_count(tally, cluster, value, tally.counts[cluster, value] + copies, factor)


@inlined
def _add_row(tally: Tally, row: int, cluster: int, copies: int) -> None:
    n_columns = tally.codes.shape[1]
    size = tally.offsets[n_columns]
    _add_count(tally, cluster, size, copies, -n_columns)
    # No count exceeds the cluster's size, so one check spares the usual loop the logarithm's branch.
    if tally.counts[cluster, size] + 1 < len(tally.gains):
        for column in range(n_columns):
            value = value_at(tally, row, column)
            count = tally.counts[cluster, value] + copies
            tally.counts[cluster, value] = count
            tally.join[value, cluster] = tally.gains[np.uint64(count + 1)]
            tally.leave[cluster, value] = tally.gains[np.uint64(count)]
    else:
        for column in range(n_columns):
            _add_count(tally, cluster, value_at(tally, row, column), copies, 1)
    if len(tally.blanks):
        _price_blanks(tally, int64(cluster))


@inlined
def move(tally: Tally, row: int, target: int) -> None:
    """Move all copies of a row to another cluster, in O(M)."""
    copies = int64(tally.weights[row])
    _add_row(tally, row, tally.labels[row], -copies)
    tally.labels[row] = target
    _add_row(tally, row, tally.labels[row], copies)


@inlined
def best_other_cluster(tally: Tally, row: int) -> tuple[int, int]:
    """The cluster that a row would best move to, and how much moving one copy would lower SRS."""
    n_columns, own = tally.codes.shape[1], tally.labels[row]
    size = tally.offsets[n_columns]
    staying = tally.leave[own, size]
    lanes = load_lanes(tally.join, size, 0)
    for column in range(n_columns):
        value = value_at(tally, row, column)
        staying += tally.leave[own, value]
        lanes = add_lanes(lanes, load_lanes(tally.join, value, 0))
    best, highest = highest_lane(lanes, len(tally.counts), own)
    for first in range(LANES, tally.join.shape[1], LANES):
        lanes = load_lanes(tally.join, size, first)
        for column in range(n_columns):
            lanes = add_lanes(lanes, load_lanes(tally.join, value_at(tally, row, column), first))
        lane, affinity = highest_lane(lanes, len(tally.counts) - first, own - first)
        best = first + lane if affinity > highest else best
        highest = max(highest, affinity)
    return best, highest - staying


@bare_kernel
def count_values(tally: Tally) -> None:
    """Count the values in each cluster afresh from the labels."""
    n_columns = tally.codes.shape[1]
    for cluster in range(len(tally.counts)):
        for value in range(tally.counts.shape[1]):
            tally.counts[cluster, value] = 0
    for row in range(len(tally.codes)):
        label, copies = tally.labels[row], tally.weights[row]
        for column in range(n_columns):
            tally.counts[label, value_at(tally, row, column)] += copies
        tally.counts[label, tally.offsets[n_columns]] += copies


@bare_kernel
def price_moves(tally: Tally) -> None:
    """Fill the look-up tables from the counts."""
    size = tally.counts.shape[1] - 1
    for cluster in range(len(tally.counts)):
        for value in range(size + 1):
            factor = 1 if value < size else -tally.codes.shape[1]
            _set_count(tally, cluster, value, tally.counts[cluster, value], factor)
        if len(tally.blanks):
            _price_blanks(tally, cluster)


@bare_kernel
def srs_of_tally(tally: Tally) -> float:
    total = 0.0
    for cluster in range(len(tally.counts)):
        for column in range(tally.codes.shape[1]):
            answered = n_answered(tally, cluster, column)
            blank = tally.blanks[column] if len(tally.blanks) else -1
            for value in range(tally.offsets[column], tally.offsets[column + 1]):
                if tally.counts[cluster, value] and value != blank:
                    total += tally.counts[cluster, value] * math.log(answered / tally.counts[cluster, value])
    return total


@bare_kernel
def srs_of_counts(counts: np.ndarray) -> float:
    size = counts.shape[1] - 1
    total = 0.0
    for cluster in range(len(counts)):
        for value in range(size):
            if counts[cluster, value]:
                total += counts[cluster, value] * math.log(counts[cluster, size] / counts[cluster, value])
    return total


def expected_entropy_of_counts(counts: np.ndarray) -> float:
    sizes = counts[:, -1:]
    complements = np.hstack([sizes - counts[:, :-1], sizes])
    return (srs_of_counts(counts) + srs_of_counts(complements)) / int(sizes.sum())
