"""Does a division come back when it is fitted again to resampled rows?"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from sigcat._seeds import derive_seed
from sigcat.metrics import clustering_scores

STABLE = 0.8
N_RESAMPLES = 15
# Hennig's bound, under which a cluster is not to be trusted.
LEAST_TRUSTED = 0.6


class Stability(NamedTuple):
    overall: float  # the median adjusted Rand index with the refits
    by_cluster: np.ndarray  # each cluster's mean Jaccard overlap with its closest match

    @property
    def replicates(self) -> bool:
        return bool(self.overall >= STABLE and self.by_cluster.min() >= LEAST_TRUSTED)


def fixed_generator(purpose: str) -> np.random.Generator:
    """The same draws whatever the seed, so that no seed can tip a close call."""
    return np.random.default_rng(derive_seed(0, "structure", purpose))


def resamples(n_rows: int) -> np.ndarray:
    """Resamples × rows: the rows that each bootstrap sample holds."""
    return fixed_generator("resamples").integers(n_rows, size=(N_RESAMPLES, n_rows))


def agreement(labels: np.ndarray, refits: Iterable[np.ndarray], n_clusters: int) -> Stability:
    """`refits` label the same rows as `labels`."""
    indices, overlaps = [], []
    for refit in refits:
        both = np.zeros((n_clusters, refit.max() + 1))
        np.add.at(both, (labels, refit), 1)
        either = both.sum(axis=1, keepdims=True) + both.sum(axis=0) - both
        overlaps.append((both / np.maximum(either, 1)).max(axis=1))
        indices.append(clustering_scores(labels, refit)["ari"])
    return Stability(float(np.median(indices)), np.mean(overlaps, axis=0))


def stability_of(labels: np.ndarray, refit: Callable[[np.ndarray], np.ndarray]) -> Stability:
    """Of any method. `refit` takes the numbers of the rows to fit, and returns labels from 0 for all rows."""
    return agreement(labels, map(refit, resamples(len(labels))), int(labels.max()) + 1)
