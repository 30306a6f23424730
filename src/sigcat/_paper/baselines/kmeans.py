"""k-means, as a step of other methods and on one-hot columns."""

import warnings

import numpy as np
from sklearn.cluster import KMeans, kmeans_plusplus
from sklearn.exceptions import ConvergenceWarning

from sigcat._encoding import Table
from sigcat._paper.baselines.values import Values

MAX_ITERATIONS = 100


def k_means_plus_plus(points: np.ndarray, k: int, random: np.random.Generator) -> np.ndarray:
    """One run from the original k-means++ seeding. scikit-learn's default is a greedy variant of it."""
    centres, _ = kmeans_plusplus(points, k, random_state=int(random.integers(2**32)), n_local_trials=1)
    return _labels(KMeans(k, init=centres, n_init=1, max_iter=MAX_ITERATIONS, tol=0), points)


def on_one_hot(table: Table, k: int, seed: int) -> np.ndarray:
    return _labels(KMeans(k, n_init=10, random_state=seed % 2**32), Values.of(table).one_hot().toarray())


def _labels(model: KMeans, points: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        # Fewer distinct points than clusters is a result, which the runs record as `n_clusters`.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit_predict(points)
