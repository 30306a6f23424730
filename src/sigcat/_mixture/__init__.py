"""Fitting a mixture of independent columns to an encoded table."""

from sigcat._mixture.em import Fit, expected_counts, iterate
from sigcat._mixture.prior import Prior
from sigcat._mixture.search import best_mixture

__all__ = ["Fit", "Prior", "best_mixture", "expected_counts", "iterate"]
