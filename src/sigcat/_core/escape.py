"""Leaving a local optimum: dissolve one cluster, split another, descend, and keep the result if it is better."""

import numpy as np

from sigcat._core.jit import bare_kernel, inlined, kernel
from sigcat._core.random import below, uniform
from sigcat._core.starts import list_members, split_cluster
from sigcat._core.sweep import UNTIL_SETTLED, descend, settle_rows
from sigcat._core.tally import Tally, best_other_cluster, move, srs_of_counts

# Gains under this share of SRS are kept, but earn no more tries: a table with no structure has no end of them.
_WORTHWHILE = 1e-5


@inlined
def _pick_cluster(tally: Tally, sign: int, but: int, n_draws: int, stream: np.ndarray) -> int:
    """The largest (sign 1) or smallest (sign −1) of some clusters drawn at random, other than `but`."""
    picked = -1
    while n_draws > 0 or picked < 0:
        n_draws -= 1
        cluster = below(stream, len(tally.counts))
        if cluster != but and (picked < 0 or sign * tally.counts[cluster, -1] > sign * tally.counts[picked, -1]):
            picked = cluster
    return picked


@bare_kernel
def _dissolve_and_split(tally: Tally, most_draws: int, rows: np.ndarray, stream: np.ndarray) -> None:
    # A descent most often errs by halving one true cluster and joining two others.
    dissolved = _pick_cluster(tally, -1, -1, 1 + below(stream, most_draws), stream)
    for position in range(list_members(tally, dissolved, rows)):
        move(tally, rows[position], best_other_cluster(tally, rows[position])[0])
    halved = _pick_cluster(tally, 1, dissolved, 1 + below(stream, most_draws), stream)
    settle_rows(tally, rows, split_cluster(tally, halved, dissolved, rows, stream), np.int64(3))


@kernel
def escape(tally: Tally, patience: int, most_draws: int, allowance: float, stream: np.ndarray) -> float:
    """Stop after `patience` tries in a row have failed, at the best partition seen, and return its SRS.

    More draws favour dissolving small clusters and splitting large ones. A try that raises SRS by less
    than `allowance` is still built upon.
    """
    rows = np.empty(len(tally.codes), np.uint32)
    kept, best = tally.labels.copy(), tally.labels.copy()
    current = lowest = srs_of_counts(tally.counts)
    failures = 0
    while failures < patience and len(tally.counts) > 1 and not tally.stop[0]:
        _dissolve_and_split(tally, most_draws, rows, stream)
        descend(tally, rows, np.int64(UNTIL_SETTLED))
        value = srs_of_counts(tally.counts)
        failures = 0 if value < lowest * (1 - _WORTHWHILE) else failures + 1
        if value < lowest:
            lowest, best = value, tally.labels.copy()
        if value < current - allowance * np.log(1.0 - uniform(stream)):
            current, kept = value, tally.labels.copy()
        else:
            _restore(tally, kept)
    _restore(tally, best)
    return lowest


@bare_kernel
def _restore(tally: Tally, labels: np.ndarray) -> None:
    for row in range(len(labels)):
        if tally.labels[row] != labels[row]:
            move(tally, row, labels[row])
