"""Fitting a mixture of independent columns to an encoded table."""

from sigcat._mixture.covariates import Covariates, as_numbers, levels_of
from sigcat._mixture.em import Fit, expected_counts, iterate
from sigcat._mixture.fitting import fitted, largest_first
from sigcat._mixture.likeliest import climbed, most_likely
from sigcat._mixture.observations import Mixture, Observations, Search, Stopping
from sigcat._mixture.prior import Prior, by_column, n_outcomes
from sigcat._mixture.search import best_mixture
from sigcat._mixture.simulation import drawn

__all__ = [
    "Covariates",
    "Fit",
    "Mixture",
    "Observations",
    "Prior",
    "Search",
    "Stopping",
    "as_numbers",
    "best_mixture",
    "by_column",
    "climbed",
    "drawn",
    "expected_counts",
    "fitted",
    "iterate",
    "largest_first",
    "levels_of",
    "most_likely",
    "n_outcomes",
]
