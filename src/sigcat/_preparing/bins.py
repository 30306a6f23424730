"""Cutting numbers into ranges."""

from itertools import pairwise

import numpy as np
import pandas as pd

from sigcat._preparing.roles import numbers_of

NOT_A_NUMBER = "(not a number)"


def quantile_edges(column: pd.Series, n_bins: int) -> list[float]:
    """The upper ends of all ranges but the last, chosen to hold equal numbers of rows where ties allow."""
    values = numbers_of(column)[column.dropna().cat.codes.to_numpy()]
    values = values[~np.isnan(values)]
    below_top = values[values < values.max(initial=-np.inf)]
    if not len(below_top):
        return []
    edges = np.quantile(values, np.arange(1, n_bins) / n_bins, method="lower")
    return np.unique(np.minimum(edges, below_top.max())).tolist()


def binned(column: pd.Series, edges: list[float]) -> pd.Series:
    """The column as ranges, in order. Words among the numbers share one category of their own."""
    ends = [np.format_float_positional(edge, trim="-") for edge in edges]
    # Saved models know a range by its name, so these words are part of their format.
    names = [f"up to {ends[0]}", *(f"over {a}, up to {b}" for a, b in pairwise(ends)), f"over {ends[-1]}"]
    values = numbers_of(column)
    ranges = np.where(np.isnan(values), len(names), np.searchsorted(edges, values))
    codes = np.append(ranges, -1)[column.cat.codes.to_numpy()]
    return pd.Series(pd.Categorical.from_codes(codes, [*names, NOT_A_NUMBER])).cat.remove_unused_categories()
