"""The search that the permutation test runs on the observed table and on each permuted one."""

from collections.abc import Callable

import numpy as np

from sigcat._assignment import padded
from sigcat._core.starts import lowest_from_profiles
from sigcat._encoding import Table
from sigcat._search import tally_for
from sigcat._seeds import derive_seed

_CELLS_FOR_ALL_STARTS = 40_000
_MOST_STARTS = 8


def light_search(table: Table, ks: list[int], seed: int) -> Callable[[Table], np.ndarray]:
    """A function from a table with these value counts to the lowest SRS found at each K.

    Nothing in it depends on how the columns of `table` line up, which keeps the test exact. All tables
    start from the same random profiles, so that they differ by their data rather than by their luck.
    """
    n_starts = int(np.clip(_CELLS_FOR_ALL_STARTS // table.codes.size, 1, _MOST_STARTS))
    most_passes = 4 if n_starts == 1 else 8
    generator = np.random.default_rng(derive_seed(seed, "profiles"))
    shares = np.concatenate([np.bincount(column) for column in table.codes.T]) / table.n_rows

    def random_terms(k: int) -> np.ndarray:
        terms = generator.standard_normal((len(shares), k))
        # Centred, or the cluster that happened to favour the commonest values would take every row.
        return padded(np.vstack([terms, -(shares[:, None] * terms).sum(axis=0)]))

    profiles = {k: np.array([random_terms(k) for _ in range(n_starts)]) for k in ks}

    def search(searched: Table) -> np.ndarray:
        return np.array([lowest_from_profiles(tally_for(searched, k), profiles[k], most_passes) for k in ks])

    return search
