"""Maximum-likelihood fits at several K, side by side."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning

from sigcat._encoding import (
    as_rows,
    check_count,
    check_fits_memory,
    column_names,
    encode_weighted,
    row_names,
    warn,
    warn_if_reordered,
    warn_of_non_categories,
)
from sigcat._latent_classes.bootstrap import likelihood_ratio, null_ratios
from sigcat._latent_classes.fit_statistics import fit_statistics
from sigcat._mixture import Covariates, Mixture, Observations, Search, Stopping, most_likely
from sigcat._searches import with_progress
from sigcat._seeds import RandomState, master_seed
from sigcat._threads import thread_count

# Ratios this close are ties: a fit is known no better.
_TIE = 1e-3


@dataclass(frozen=True, eq=False)
class LikelihoodRatio:
    """The outcome of `likelihood_ratio_test`. `statistic` is twice the gain in log-likelihood."""

    statistic: float
    pvalue: float
    null_distribution: np.ndarray = field(repr=False)


def compare_k(
    X: Any,
    k_max: int = 6,
    *,
    missing: str = "category",
    sample_weight: Any = None,
    covariates: Any = None,
    n_init: int = 20,
    n_resamples: int = 0,
    tol: float | None = None,
    max_iter: int | None = None,
    progress: bool = False,
    random_state: RandomState = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """The fit of a latent class model by maximum likelihood, with a line for each K from 1 to `k_max`.

    `k_max` is lowered to the number of distinct rows. With `n_resamples`, the column `pvalue` holds the
    bootstrap test of K − 1 against K. The other arguments are those of `CategoricalMixture` and its `fit`.
    One start at each K splits the fit before it, so the likelihood never falls.

    Returns
    -------
    DataFrame
        `log_likelihood`, `n_parameters`, `aic`, `bic`, `sabic` (BIC with n replaced by (n + 2) / 24),
        `g_squared` and its `df`, `entropy` (relative: 1 is certain membership), `smallest_class`,
        `least_mean_posterior` (of the rows assigned to a class), `converged` and `n_best_starts`.
    """
    k_max, n_resamples = check_count("k_max", k_max), check_count("n_resamples", n_resamples, 0)
    search = Search(check_count("n_init", n_init), master_seed(random_state), thread_count(n_jobs), progress)
    stopping = Stopping().overridden(tol, max_iter)
    data = _observations(X, missing, sample_weight, covariates, 1)
    k_max = min(k_max, data.distinct.table.n_rows)
    check_fits_memory(data.table, k_max)
    lines = {}
    smaller: Mixture | None = None
    for k in with_progress(range(1, k_max + 1), k_max, "Comparing", "K", progress):
        mixture = most_likely(data, k, search, stopping, smaller)
        lines[k] = fit_statistics(data, mixture)
        if n_resamples:
            lines[k]["pvalue"] = np.nan
            if smaller is not None:
                lines[k]["pvalue"] = _tested(data, smaller, mixture, n_resamples, search, stopping).pvalue
        smaller = mixture
    return pd.DataFrame.from_dict(lines, orient="index").rename_axis("k")


def likelihood_ratio_test(
    X: Any,
    n_clusters: int,
    *,
    missing: str = "category",
    sample_weight: Any = None,
    covariates: Any = None,
    n_init: int = 10,
    n_resamples: int = 99,
    progress: bool = False,
    random_state: RandomState = None,
    n_jobs: int | None = None,
) -> LikelihoodRatio:
    """The bootstrap likelihood-ratio test of `n_clusters` latent classes against one more.

    Tables are drawn from the fit of `n_clusters`, with the real rows' skipped blanks, covariates and survey
    weights, and each gets both fits from `n_init` starts. With b of the B ratios as large as the real one,
    p = (b + 1) / (B + 1). The other arguments are those of `CategoricalMixture` and its `fit`.
    """
    k, n_resamples = check_count("n_clusters", n_clusters), check_count("n_resamples", n_resamples)
    search = Search(check_count("n_init", n_init), master_seed(random_state), thread_count(n_jobs), progress)
    data = _observations(X, missing, sample_weight, covariates, k + 1)
    smaller = most_likely(data, k, search, Stopping())
    larger = most_likely(data, k + 1, search, Stopping(), smaller)
    return _tested(data, smaller, larger, n_resamples, search, Stopping())


def _observations(
    X: Any, missing: str, sample_weight: Any, covariates: Any, least_distinct: int
) -> Observations:
    X = as_rows(X)
    encoded = encode_weighted(X, sample_weight, missing)
    warn_of_non_categories(encoded, column_names(X))
    warn_if_reordered(row_names(X), covariates=covariates)
    design = Covariates.learned(covariates, len(X), encoded.kept)[1]
    return Observations(encoded.table, encoded.weights, design, least_distinct)


def _tested(
    data: Observations,
    smaller: Mixture,
    larger: Mixture,
    n_resamples: int,
    search: Search,
    stopping: Stopping,
) -> LikelihoodRatio:
    statistic = likelihood_ratio(smaller, larger)
    ratios, n_unfinished = null_ratios(data, smaller, n_resamples, search, stopping)
    if n_unfinished := n_unfinished + (not (smaller.converged and larger.converged)):
        warn(
            f"In the test of {smaller.n_clusters} against {larger.n_clusters} classes, a fit did not "
            f"converge on {n_unfinished} of the {n_resamples + 1} tables, so the p-value is approximate.",
            ConvergenceWarning,
        )
    return LikelihoodRatio(
        statistic, float((ratios >= statistic - _TIE).sum() + 1) / (n_resamples + 1), ratios
    )
