"""How well a mixture fits, and how surely it classifies."""

import math
from typing import Any

import numpy as np
from scipy.special import entr, logsumexp, softmax

from sigcat._mixture import Mixture, Observations, n_outcomes


def fit_statistics(data: Observations, mixture: Mixture) -> dict[str, Any]:
    (table, weights), k, size = data.compact, mixture.n_clusters, data.size
    log_joint = mixture.log_joint(table, data.design)
    posteriors = softmax(log_joint, axis=1)
    deviance, n_parameters = -2 * mixture.log_likelihood, data.n_parameters(k)
    n_cells = math.prod(np.maximum(n_outcomes(table), 1).astype(float).tolist())
    uncertainty = np.average(entr(posteriors).sum(axis=1), weights=weights)
    return {
        "log_likelihood": mixture.log_likelihood,
        "n_parameters": n_parameters,
        "aic": deviance + 2 * n_parameters,
        "bic": deviance + n_parameters * math.log(size),
        "sabic": deviance + n_parameters * math.log((size + 2) / 24),
        "g_squared": _g_squared(data, log_joint) if data.design is None else np.nan,
        "df": n_cells - 1 - n_parameters if data.design is None else np.nan,
        "entropy": float(1 - uncertainty / math.log(k)) if k > 1 else np.nan,
        "smallest_class": float(np.exp(mixture.terms[-1]).min()),
        "least_mean_posterior": float(np.nanmin(np.diag(mean_posteriors(posteriors, weights)))),
        "converged": mixture.converged,
        "n_best_starts": mixture.n_best_starts,
    }


def mean_posteriors(posteriors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A line for the rows assigned to each cluster; NaN if there are none."""
    labels, k = posteriors.argmax(axis=1), posteriors.shape[1]
    sums = np.column_stack([np.bincount(labels, weights * column, k) for column in posteriors.T])
    with np.errstate(invalid="ignore"):
        return sums / sums.sum(axis=1, keepdims=True)


def _g_squared(data: Observations, log_joint: np.ndarray) -> float:
    """Against the saturated model, on the rows that have no skipped blank."""
    (table, weights), scores = data.compact, logsumexp(log_joint, axis=1)
    is_complete = (table.codes != table.blank_codes).all(axis=1)
    if not is_complete.any():
        return np.nan
    weights = counts = weights[is_complete]
    if data.distinct.groups is None:  # A large table may have been left with its few duplicates.
        codes = table.codes[is_complete]
        patterns = codes.view(f"V{codes.strides[0]}").ravel()
        counts = np.bincount(np.unique(patterns, return_inverse=True)[1], weights)
    saturated = (counts * np.log(counts / counts.sum())).sum()
    return float(2 * (saturated - (weights * scores[is_complete]).sum()))
