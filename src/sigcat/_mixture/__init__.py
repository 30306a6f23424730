"""The latent model of classes and traits, and fitting it to an encoded table.

`LatentModel` is the whole of it. With nominal columns and no traits it is a plain `Mixture`, whose M-step has
a closed form and whose likelihood is a sum of table entries, so that case has kernels of its own.
"""

from sigcat._mixture.covariates import Covariates, levels_of
from sigcat._mixture.driver import Objective, ascended
from sigcat._mixture.em import Fit, expected_counts, iterate
from sigcat._mixture.estimates import (
    Contrasts,
    loadings_table,
    numeric_moments,
    style_table,
    value_index,
)
from sigcat._mixture.fitting import as_latent, fitted, largest_first
from sigcat._mixture.kinds import LEAST_BATTERY, Kind, Layout, Scale, Style
from sigcat._mixture.latent import LatentModel, Posterior, Responses
from sigcat._mixture.latent_search import best_latent, latent_stopping
from sigcat._mixture.likeliest import climbed, most_likely
from sigcat._mixture.observations import Mixture, Observations, Search, Stopping, summed_terms
from sigcat._mixture.ordinality import borne_out
from sigcat._mixture.prior import Prior, by_column, n_outcomes
from sigcat._mixture.quadrature import rule
from sigcat._mixture.rotation import correlations, principal_axes, rotated, varimax
from sigcat._mixture.scales import Columns, scales_of, with_numbers
from sigcat._mixture.search import best_mixture
from sigcat._mixture.simulation import drawn
from sigcat._mixture.specification import Specification
from sigcat._mixture.starts import Starts
from sigcat._mixture.training import Training

__all__ = [
    "LEAST_BATTERY",
    "Columns",
    "Contrasts",
    "Covariates",
    "Fit",
    "Kind",
    "LatentModel",
    "Layout",
    "Mixture",
    "Objective",
    "Observations",
    "Posterior",
    "Prior",
    "Responses",
    "Scale",
    "Search",
    "Specification",
    "Starts",
    "Stopping",
    "Style",
    "Training",
    "as_latent",
    "ascended",
    "best_latent",
    "best_mixture",
    "borne_out",
    "by_column",
    "climbed",
    "correlations",
    "drawn",
    "expected_counts",
    "fitted",
    "iterate",
    "largest_first",
    "latent_stopping",
    "levels_of",
    "loadings_table",
    "most_likely",
    "n_outcomes",
    "numeric_moments",
    "principal_axes",
    "rotated",
    "rule",
    "scales_of",
    "style_table",
    "summed_terms",
    "value_index",
    "varimax",
    "with_numbers",
]
