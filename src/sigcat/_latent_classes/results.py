"""One maximum-likelihood fit, as the tables that a paper reports."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, softmax

from sigcat._encoding import (
    Table,
    as_rows,
    check_count,
    column_names,
    encode_weighted,
    listed,
    row_names,
    warn,
    warn_if_reordered,
)
from sigcat._estimators import CategoricalMixture
from sigcat._latent_classes.bootstrap import refits
from sigcat._latent_classes.fit_statistics import fit_statistics, mean_posteriors
from sigcat._latent_classes.intervals import by_cluster, of_numbers, of_shares
from sigcat._latent_classes.residuals import bivariate_residuals
from sigcat._latent_classes.standard_errors import Errors, from_information, from_refits
from sigcat._latent_classes.three_step import Description, describe_clusters
from sigcat._mixture import Covariates, Mixture, Observations, Search, levels_of, n_outcomes
from sigcat._seeds import RandomState, master_seed
from sigcat._threads import thread_count


def latent_classes(
    X: Any,
    n_clusters: int,
    *,
    missing: str = "category",
    sample_weight: Any = None,
    covariates: Any = None,
    n_init: int = 30,
    n_resamples: int = 0,
    tol: float | None = None,
    max_iter: int | None = None,
    progress: bool = False,
    random_state: RandomState = None,
    n_jobs: int | None = None,
) -> "LatentClasses":
    """Fit a latent class model by maximum likelihood, for its tables of estimates, errors and fit.

    Standard errors come from the observed information; or, with `n_resamples`, from that many refits with
    random weights, whose classes are aligned to the fit's. The other arguments are those of
    `CategoricalMixture` and its `fit`.
    """
    if check_count("n_resamples", n_resamples, 0) == 1:
        raise ValueError("n_resamples must be 0, or at least 2 for the refits to have a spread.")
    X, search = as_rows(X), Search(n_init, master_seed(random_state), thread_count(n_jobs), progress)
    model = CategoricalMixture(
        n_clusters,
        n_init=n_init,
        smoothing=0,
        missing=missing,
        tol=tol,
        max_iter=max_iter,
        progress=progress,
        random_state=search.seed,
        n_jobs=n_jobs,
    ).fit(X, sample_weight=sample_weight, covariates=covariates)
    table, weights, kept = encode_weighted(X, sample_weight, missing)
    data = Observations(table, weights, Covariates.learned(covariates, len(X), kept)[1])
    return LatentClasses(model, X, data, kept, n_resamples, search)


def _in_reading_order(X: pd.DataFrame | np.ndarray, table: Table) -> np.ndarray:
    """The numbers of the values, with each column's sorted or in its categories' order, and a blank last."""
    order: list[int] = []
    for position, values in enumerate(table.categories):
        has_order = isinstance(X, pd.DataFrame) and X.iloc[:0, position].dtype == "category"
        levels = levels_of(
            pd.DataFrame(X).iloc[:, position] if has_order else pd.Series(values, dtype=object)
        )
        ranks = {level: rank for rank, level in enumerate(levels)}
        order += (len(order) + np.argsort([ranks.get(value, len(ranks)) for value in values])).tolist()
    return np.array(order)


class LatentClasses:
    """The outcome of `latent_classes`. Each table is worked out when it is first asked for.

    `model` is the fitted `CategoricalMixture`, with the labels. `sizes`, `profiles` and `coefficients` have
    the columns `estimate`, `std_error`, and `lower` and `upper` for the 95% interval.
    """

    def __init__(
        self,
        model: CategoricalMixture,
        X: pd.DataFrame | np.ndarray,
        data: Observations,
        kept: np.ndarray | None,
        n_resamples: int,
        search: Search,
    ) -> None:
        self.model = model
        self._data, self._n_resamples, self._search = data, n_resamples, search
        self._names, self._rows = column_names(X), row_names(X)
        self._kept = np.ones(data.table.n_rows, bool) if kept is None else kept
        self._value_order = _in_reading_order(X, data.table)
        self._clusters = range(len(model.weights_))
        self._mixture = Mixture(
            np.vstack([model.score_table_.scores, model.score_table_.bias]),
            model.coefficients_.to_numpy(),
            model.log_likelihood_,
            model.n_iter_,
            model.converged_,
            model.n_best_starts_ or 0,
        )

    def __repr__(self) -> str:
        sizes = ", ".join(f"{size:.3f}" for size in self.model.weights_)
        return f"LatentClasses(sizes=[{sizes}], log_likelihood={self.model.log_likelihood_:.4f})"

    @cached_property
    def statistics(self) -> pd.Series:
        """The number of people `n`, and this model's line of `compare_k`."""
        return pd.Series(
            {"n": round(self._data.size)} | fit_statistics(self._data, self._mixture), dtype=object
        )

    @cached_property
    def sizes(self) -> pd.DataFrame:
        """Each class's share of the population."""
        n_people = np.array(self._data.size if len(self._clusters) > 1 else np.inf)
        index = pd.Index(self._clusters, name="cluster")
        return of_shares(self.model.weights_, self._errors.sizes, n_people, index)

    @cached_property
    def profiles(self) -> pd.DataFrame:
        """P(value | class), with a line for each column, value and class."""
        table = self._data.table
        shown = self._value_order[~table.is_skipped[self._value_order]]
        # Someone who is only half in a class says little about it.
        members = self._data.row_weights[:, None] * self._posteriors**2 / self._data.design_effect
        columns = zip(table.codes.T, table.blank_codes, strict=True)
        n_people = np.array([(codes != blank) @ members for codes, blank in columns])
        n_people[n_outcomes(table) == 1] = np.inf
        shares = self.model.profiles_.iloc[(~table.is_skipped).cumsum()[shown] - 1]
        return of_shares(
            shares.to_numpy(),
            self._errors.profiles[shown],
            n_people.repeat(table.n_values, axis=0)[shown],
            by_cluster(shares.index, self._clusters),
        )

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """The log-odds of each class against class 0, for each covariate's term, with Wald's `pvalue`."""
        logits = self.model.coefficients_
        index = by_cluster(logits.index, self._clusters[1:])
        table = of_numbers(logits.to_numpy()[:, 1:], self._errors.coefficients[:, 1:], index)
        return table.assign(pvalue=2 * ndtr(-(table["estimate"] / table["std_error"]).abs()))

    @cached_property
    def mean_posteriors(self) -> pd.DataFrame:
        """The mean probability of each class, among the people assigned to each class."""
        means = pd.DataFrame(mean_posteriors(self._posteriors, self._data.row_weights))
        return means.round(6).rename_axis(index="assigned", columns="cluster")

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The bivariate `residual` of each pair of columns, largest first: X² over its degrees of freedom.

        The `pvalue` takes X² as chi-squared, which is conservative, since the model was fitted to these rows.
        """
        return bivariate_residuals(self._data, self._mixture, self._names)

    def describe(self, column: Any, numeric: bool | None = None) -> Description:
        """A column that took no part in the fit, compared across the classes: see `describe_clusters`."""
        warn_if_reordered(self._rows, column=column)
        probabilities = np.full((len(self._kept), len(self._clusters)), 1 / len(self._clusters))
        weights = np.zeros(len(self._kept))
        probabilities[self._kept], weights[self._kept] = self._posteriors, self._data.row_weights
        return describe_clusters(probabilities, column, sample_weight=weights, numeric=numeric)

    @cached_property
    def _posteriors(self) -> np.ndarray:
        return softmax(self._mixture.log_joint(self._data.table, self._data.design), axis=1)

    @cached_property
    def _errors(self) -> Errors:
        if self._n_resamples:
            return from_refits(refits(self._data, self._mixture, self._n_resamples, self._search))
        errors = from_information(self._data, self._mixture)
        if np.isnan(errors.sizes).any() or np.isnan(errors.profiles).any():
            warn(
                "The model is not identified, or the fit is not at a maximum: other estimates fit these "
                "rows as well, so there are no standard errors for them. Ask for fewer classes."
            )
        elif (is_infinite := np.isnan(errors.coefficients).any(axis=1)).any():
            warn(
                f"The coefficients of {listed(self.model.coefficients_.index[is_infinite].tolist())} have no "
                "finite estimate, and so no standard error: a class is absent at some values of a covariate. "
                "Pool that level with another, or leave the covariate out."
            )
        return errors
