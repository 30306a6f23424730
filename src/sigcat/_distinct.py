"""Tables with duplicate rows collapsed into weights, and samples of large ones."""

import math
from typing import NamedTuple

import numpy as np

from sigcat._core.rows import group_duplicates
from sigcat._encoding import Table
from sigcat._seeds import derive_seed

# Fixed odd multipliers, for rows with too many combinations of values to number them all in 64 bits.
_HASH_SEED = 0
_ALWAYS_COLLAPSED = 2**15


class WeightedRows(NamedTuple):
    table: Table
    weights: np.ndarray
    groups: np.ndarray | None  # where each original row went; None if it stayed in place

    def expand(self, values: np.ndarray) -> np.ndarray:
        """One value per original row, from one per weighted row."""
        return values if self.groups is None else values[self.groups]


def sample_size(n_clusters: int) -> int:
    """Enough rows to tell good starts from bad ones."""
    return max(_ALWAYS_COLLAPSED // 2, 256 * n_clusters)


def collapsed(table: Table, n_clusters: int) -> WeightedRows:
    """The distinct rows; or all rows, of a large table with too few duplicates to repay finding them."""
    most_groups = min(table.n_rows, max(2 * sample_size(n_clusters), table.n_rows // 16))
    keys_are_exact = math.prod(table.n_values.tolist()) <= 2**64
    if keys_are_exact:
        multipliers = np.cumprod([1, *table.n_values[:-1]], dtype=np.uint64)
    else:
        multipliers = np.random.default_rng(_HASH_SEED).bit_generator.random_raw(table.n_columns) | np.uint64(1)
    firsts, copies, groups = group_duplicates(table.codes, multipliers, keys_are_exact, most_groups)
    if len(firsts) == 0:
        return WeightedRows(table, np.ones(table.n_rows, np.uint32), None)
    return WeightedRows(table.with_codes(table.codes.take(firsts, axis=0)), copies, groups)


def working_sample(table: Table, rows: WeightedRows, n_clusters: int, seed: int) -> WeightedRows:
    """The rows that starts are tried on, in random order: all of `rows` if they are few, else a sample.

    If they are all there, `groups` leads from `rows` to them.
    """
    generator = np.random.default_rng(derive_seed(seed, "sample"))
    if rows.table.n_rows <= sample_size(n_clusters):
        order = generator.permutation(rows.table.n_rows)
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return WeightedRows(table.with_codes(rows.table.codes.take(order, axis=0)), rows.weights[order], places)
    drawn = generator.choice(table.n_rows, sample_size(n_clusters), replace=False)
    return collapsed(table.with_codes(table.codes.take(drawn, axis=0)), n_clusters)._replace(groups=None)
