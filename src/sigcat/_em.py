"""Fitting a mixture of independent columns by EM, from the counts of a partition."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from sigcat._assignment import padded
from sigcat._core.expectation import add_expected_counts
from sigcat._distinct import WeightedRows
from sigcat._threads import check_stop, over_row_blocks


class Fit(NamedTuple):
    terms: np.ndarray  # log P(value | cluster), values × clusters, then a line of log P(cluster)
    counts: np.ndarray  # expected counts in the same layout
    objectives: list[float]


def expected_counts(rows: WeightedRows, terms: np.ndarray, n_threads: int) -> tuple[np.ndarray, float]:
    table, n_clusters, lanes = rows.table, terms.shape[1], padded(terms)

    def of_block(block: slice) -> tuple[np.ndarray, float]:
        counts = padded(np.zeros_like(terms))
        total = add_expected_counts(
            table.codes[block], rows.weights[block], table.offsets, lanes, n_clusters, lanes[:1].copy(), counts
        )
        return counts[:, :n_clusters], total

    counts, totals = zip(*over_row_blocks(of_block, table.n_rows, n_threads), strict=True)
    return sum(counts), sum(totals)


def refine(rows: WeightedRows, counts: np.ndarray, prior: np.ndarray, n_threads: int = 1) -> Fit:
    table = rows.table
    objectives: list[float] = []
    for _ in range(500):
        check_stop()
        smoothed = counts + prior[:, None]
        totals = np.add.reduceat(smoothed[:-1], table.offsets[:-1].astype(int))
        terms = np.log(smoothed / np.vstack([totals.repeat(table.n_values, 0), np.full(counts.shape[1], smoothed[-1].sum())]))
        counts, likelihood = expected_counts(rows, terms, n_threads)
        objectives.append(likelihood + float(prior @ terms.sum(axis=1)))
        if len(objectives) > 1 and objectives[-1] - objectives[-2] < 1e-6 * counts[-1].sum():
            break
    return Fit(terms, counts, objectives)
