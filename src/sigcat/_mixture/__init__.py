"""Fitting a mixture of independent columns to an encoded table."""

from sigcat._mixture.search import best_mixture

__all__ = ["best_mixture"]
