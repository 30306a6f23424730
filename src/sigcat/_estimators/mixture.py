"""A mixture of independent categorical columns, started from optima of SRS."""

import numbers
import warnings
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import logsumexp
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from sigcat._encoding import check_count, encode, rows_to_cluster
from sigcat._estimators.base import CategoricalClusterer
from sigcat._mixture import best_mixture
from sigcat._searches import ScoreTable, best_labels
from sigcat._seeds import RandomState, master_seed
from sigcat._threads import thread_count


class CategoricalMixture(CategoricalClusterer):
    """Latent class analysis: within each cluster the columns are independent.

    Local optima of SRS are refined by smoothed EM, and the fit with the highest evidence is kept.

    Parameters
    ----------
    n_clusters : int
        At most the number of distinct rows.
    n_init : int
        The number of starts.
    smoothing : "auto" or float
        How many imagined rows draw each cluster's profile toward the whole table's. "auto" chooses that
        for each column by marginal likelihood, which discounts irrelevant columns. 0 is maximum likelihood.
    missing : {"category", "skip"}
        A blank is one more value, or adds nothing to its row. Skipping suits blanks that say nothing of the
        answers, given the row's other answers.
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.

    Attributes
    ----------
    labels_ : ndarray of int
        Each row's likeliest cluster. Cluster 0 has the most rows.
    weights_ : ndarray
        The probability of each cluster.
    profiles_ : DataFrame
        P(value | cluster), with a line for each column and value, and a column for each cluster.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        n_init: int = 10,
        smoothing: str | float = "auto",
        missing: str = "category",
        random_state: RandomState = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.smoothing = smoothing
        self.missing = missing
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit a table of any hashable values. `y` is ignored."""
        k, n_init = check_count("n_clusters", self.n_clusters), check_count("n_init", self.n_init)
        strength = _fixed_strength(self.smoothing)
        seed, n_threads = master_seed(self.random_state), thread_count(self.n_jobs)
        table = encode(self._checked(X, fitting=True), self.missing)
        rows = rows_to_cluster(table, k)
        fit = best_mixture(table, rows, k, n_init, strength, seed, n_threads)
        sizes = np.bincount(best_labels(rows.table, fit.terms, n_threads), rows.weights, minlength=k)
        terms = fit.terms[:, np.argsort(-sizes, kind="stable")]
        self.labels_ = rows.expand(best_labels(rows.table, terms, n_threads))
        self.weights_ = np.exp(terms[-1])
        self._score_table = ScoreTable(table.categories, terms[:-1], terms[-1])
        if (n_used := len(pd.unique(self.labels_))) < k:
            warnings.warn(
                f"Only {n_used} of the {k} clusters are the likeliest for any row, so the rest are empty. "
                "The table may not support that many: see estimate_k, or use KSigCat, which fills them all.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """Each row's probability of belonging to each cluster. Unseen values are skipped."""
        X = self._checked(X)
        return self._score_table.probabilities(X)

    def score_samples(self, X: Any) -> np.ndarray:
        """Each row's log-likelihood. Unseen values are skipped."""
        X = self._checked(X)
        return logsumexp(self._score_table.row_scores(X), axis=1)

    def score(self, X: Any, y: Any = None) -> float:
        """The mean log-likelihood of a row."""
        return float(self.score_samples(X).mean())

    @property
    def profiles_(self) -> pd.DataFrame:
        check_is_fitted(self, "labels_")
        names = getattr(self, "feature_names_in_", range(self.n_features_in_))
        columns = zip(names, self._score_table.categories, strict=True)
        lines = [(name, value) for name, values in columns for value in values]
        if any(value in (0, 1) for _, value in lines if type(value) in (int, float)):
            # An index would take True for 1, and show one column's value for the other's.
            lines = [(name, str(value) if isinstance(value, bool) else value) for name, value in lines]
        index = pd.MultiIndex.from_tuples(lines, names=["column", "value"])
        profiles = pd.DataFrame(np.exp(self._score_table.scores), index).rename_axis(columns="cluster")
        return profiles[[value is not None or self.missing != "skip" for _, value in lines]]


def _fixed_strength(smoothing: Any) -> float | None:
    if isinstance(smoothing, str) and smoothing == "auto":
        return None
    if not isinstance(smoothing, numbers.Real) or not 0 <= float(smoothing) < np.inf:
        raise ValueError(f"smoothing must be 'auto' or a number of at least 0, not {smoothing!r}.")
    return float(smoothing)
