"""Standard errors of a maximum-likelihood mixture, from its observed information or from refits.

The parameters are the log-odds of each value against its column's commonest, cluster by cluster, and then the
coefficients of the whitened design for each cluster but the first. A probability at 0 is held there.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from sigcat._encoding import Table
from sigcat._mixture import Mixture, Observations

_AT_ZERO = 1e-6
# The share of the information that is left once membership is unknown, in the direction that has least.
_LEAST_IDENTIFIED = 1e-5
# An estimate has no standard error if this share of its slope lies along directions that have less.
_LEAST_DRIFT = 1e-6
_MOST_PARAMETERS = 4000
_CELLS_PER_BLOCK = 2**21


class Errors(NamedTuple):
    profiles: np.ndarray  # values × clusters
    sizes: np.ndarray
    coefficients: np.ndarray  # terms × clusters, against the first


class _Covariance(NamedTuple):
    """Of the parameters, without the directions in which the likelihood is flat."""

    matrix: np.ndarray
    flat: np.ndarray  # those directions, as columns of length 1

    def errors(self, slopes: np.ndarray, parameters: slice) -> np.ndarray:
        """Of estimates that have these slopes in some of the parameters; NaN if they are not identified."""
        variances = ((slopes @ self.matrix[parameters, parameters]) * slopes).sum(axis=1)
        drifts = ((slopes @ self.flat[parameters]) ** 2).sum(axis=1)
        return np.where(drifts > _LEAST_DRIFT * (slopes**2).sum(axis=1), np.nan, np.sqrt(variances.clip(0)))


def from_refits(refits: list[Mixture]) -> Errors:
    shares = np.std([np.exp(refit.terms) for refit in refits], axis=0, ddof=1)
    coefficients = np.std([refit.logits - refit.logits[:, :1] for refit in refits], axis=0, ddof=1)
    return Errors(shares[:-1], shares[-1], coefficients)


def from_information(data: Observations, mixture: Mixture) -> Errors:
    """NaN for what is not identified. Survey weights get the sandwich estimator."""
    table, k, profiles = data.table, mixture.n_clusters, np.exp(mixture.terms[:-1])
    free = [_free_values(table, profile) for profile in profiles.T]
    ends = np.cumsum([0, *map(len, free), (k - 1) * len(mixture.logits)])
    if ends[-1] > _MOST_PARAMETERS:
        raise ValueError(
            f"The model has {ends[-1]:,} free parameters, and errors from the information matrix are "
            f"limited to {_MOST_PARAMETERS:,}. Pass n_resamples to get them from refits."
        )
    covariance = _covariance(data, mixture, free, ends)
    of_profiles = np.empty_like(profiles)
    for cluster, values in enumerate(free):
        own = slice(*ends[cluster : cluster + 2])
        slopes = _slopes(table, profiles[:, cluster], values)
        of_profiles[:, cluster] = covariance.errors(slopes, own)
    logits = slice(*ends[-2:])
    of_coefficients = covariance.errors(np.kron(np.eye(k)[:, 1:], data.whitening), logits).reshape(k, -1).T
    return Errors(of_profiles, _of_sizes(data, mixture, covariance, logits), of_coefficients)


def _columns(table: Table) -> np.ndarray:
    return np.arange(table.n_columns).repeat(table.n_values)


def _free_values(table: Table, profile: np.ndarray) -> np.ndarray:
    shares = np.where(table.is_skipped, 0.0, profile)
    shares[np.lexsort((shares, _columns(table)))[table.offsets[1:] - 1]] = 0.0
    return np.flatnonzero(shares > _AT_ZERO)


def _slopes(table: Table, profile: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Of every probability, in each free log-odds."""
    in_same_column = _columns(table)[:, None] == _columns(table)[free]
    return profile[:, None] * ((np.arange(len(profile))[:, None] == free) - in_same_column * profile[free])


def _covariance(
    data: Observations, mixture: Mixture, free: list[np.ndarray], ends: np.ndarray
) -> _Covariance:
    """By Louis's identity: the information if membership were known, less the variance of that score."""
    table, weights = (data.table, data.row_weights) if data.has_survey_weights else data.compact
    k, n_parameters, columns = mixture.n_clusters, ends[-1], _columns(table)
    profiles, logits = np.exp(mixture.terms[:-1]), np.arange(ends[-2], ends[-1])
    complete, lost, meat = np.zeros((3, n_parameters, n_parameters))
    step = _CELLS_PER_BLOCK // max(n_parameters, table.n_columns)
    for rows in (slice(start, start + step) for start in range(0, table.n_rows, step)):
        codes, weight = table.codes[rows], weights[rows, None]
        design = None if data.design is None else data.design[rows]
        white = np.ones((len(codes), 1)) if design is None else data.white_design[rows]
        priors = np.exp(mixture.log_priors(design))
        posteriors = softmax(mixture.log_joint(table.with_codes(codes), design), axis=1)
        scores = np.zeros((len(codes), n_parameters))
        for cluster, values in enumerate(free):
            own, share = np.arange(*ends[cluster : cluster + 2]), posteriors[:, [cluster]]
            cells, profile = codes[:, columns[values]], profiles[:, cluster]
            is_answered = cells != table.blank_codes[columns[values]]
            of_profile = (cells == values - table.offsets[columns[values]]) - is_answered * profile[values]
            of_logits = ((np.eye(k)[cluster] - priors)[:, 1:, None] * white[:, None, :]).reshape(
                len(codes), -1
            )
            if_known, both = np.hstack([of_profile, of_logits]), np.append(own, logits)
            scores[:, both] += share * if_known
            lost[np.ix_(both, both)] += if_known.T @ (weight * share * if_known)
            n_answered = (weight * share * is_answered).sum(axis=0)
            complete[np.ix_(own, own)] += n_answered * _slopes(table, profile, values)[values]
            complete[np.ix_(logits, logits)] += of_logits.T @ (weight * priors[:, [cluster]] * of_logits)
        lost -= scores.T @ (weight * scores)
        if data.has_survey_weights:
            meat += scores.T @ (weight**2 * scores)
    inverse = _inverse(complete - lost, np.sqrt(np.diag(complete)) + 1e-150)
    if data.has_survey_weights:
        return inverse._replace(matrix=inverse.matrix @ meat @ inverse.matrix)
    return inverse


def _inverse(information: np.ndarray, scales: np.ndarray) -> _Covariance:
    values, vectors = np.linalg.eigh(information / scales / scales[:, None])
    if (values < -_LEAST_IDENTIFIED).any():  # Not a maximum.
        return _Covariance(np.full_like(information, np.nan), vectors[:, :0])
    is_flat, directions = values < _LEAST_IDENTIFIED, vectors / scales[:, None]
    curved, flat = directions[:, ~is_flat], directions[:, is_flat]
    return _Covariance((curved / values[~is_flat]) @ curved.T, np.linalg.qr(flat)[0])


def _of_sizes(data: Observations, mixture: Mixture, covariance: _Covariance, logits: slice) -> np.ndarray:
    """A size is the mean of the rows' priors, so with covariates it also varies with who was sampled."""
    k, priors = mixture.n_clusters, np.exp(mixture.log_priors(data.design))
    weights = np.ones(1) if data.design is None else data.row_weights
    shares, white = weights / weights.sum(), data.white_design
    slopes = [
        ((np.eye(k)[cluster] - priors).T * (shares * priors[:, cluster])) @ white for cluster in range(k)
    ]
    squares = shares**2 if data.has_survey_weights else shares / data.size
    of_sampling = squares @ (priors - shares @ priors) ** 2
    return np.sqrt(covariance.errors(np.array(slopes)[:, 1:].reshape(k, -1), logits) ** 2 + of_sampling)
