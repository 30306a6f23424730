"""The library's estimators as a user gets them, but on one thread like every other method."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

import sigcat
from sigcat._encoding import Table, collapsed


def sweep(table: Table, k: int, seed: int) -> np.ndarray:
    return _labels(sigcat.KSigCat, table, k, seed)


def thorough(table: Table, k: int, seed: int) -> np.ndarray:
    return _labels(partial(sigcat.KSigCat, search="thorough"), table, k, seed)


def mixture(table: Table, k: int, seed: int) -> np.ndarray:
    return _labels(sigcat.CategoricalMixture, table, k, seed)


def _labels(estimator: Callable[..., Any], table: Table, k: int, seed: int) -> np.ndarray:
    # A set can have more classes than distinct rows, which is more clusters than the estimators accept.
    n_clusters = min(k, collapsed(table, k).table.n_rows)
    with warnings.catch_warnings():
        # An empty cluster is a result, which the runs record as `n_clusters`.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return estimator(n_clusters, random_state=seed, n_jobs=1).fit_predict(table.codes)
