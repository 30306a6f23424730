"""The E-step of a mixture of independent columns."""

import math

import numpy as np

from sigcat._core.jit import bare_kernel
from sigcat._core.lanes import LANES, add_lanes, load_lanes, store_lanes
from sigcat._core.rows import sum_terms


@bare_kernel
def add_expected_counts(
    codes: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    terms: np.ndarray,
    n_clusters: int,
    shares: np.ndarray,
    counts: np.ndarray,
) -> float:
    """Share each row among the clusters by the softmax of its terms; return the summed log normalizers.

    `terms` and `counts` are lane tables with a line per value and one for the clusters' sizes. `shares` is
    a line of scratch.
    """
    n_columns = codes.shape[1]
    total = 0.0
    for row in range(len(codes)):
        sum_terms(codes, row, offsets, terms, shares)
        highest = shares[0, 0]
        for cluster in range(1, n_clusters):
            highest = max(highest, shares[0, cluster])
        normalizer = 0.0
        for cluster in range(n_clusters):
            shares[0, cluster] = math.exp(shares[0, cluster] - highest)
            normalizer += shares[0, cluster]
        total += weights[row] * (highest + math.log(normalizer))
        for cluster in range(n_clusters):
            shares[0, cluster] *= weights[row] / normalizer
        for first in range(0, counts.shape[1], LANES):
            lanes = load_lanes(shares, 0, first)
            for column in range(n_columns):
                value = offsets[column] + codes[row, column]
                store_lanes(counts, value, first, add_lanes(lanes, load_lanes(counts, value, first)))
            size = offsets[n_columns]
            store_lanes(counts, size, first, add_lanes(lanes, load_lanes(counts, size, first)))
    return total
