"""The search that the permutation test runs on the observed table and on each permuted one."""

from collections.abc import Callable

import numpy as np

from sigcat._core.starts import lowest_from_profiles
from sigcat._encoding import Table
from sigcat._searches import counts_of, padded, tally_for
from sigcat._seeds import derive_seed

_CELLS_FOR_ALL_STARTS = 40_000
_MOST_STARTS = 8
_ORDERS_TRIED = 8


def light_search(table: Table, ks: list[int], seed: int) -> Callable[[Table], np.ndarray]:
    """A function from a table with these value counts to the lowest SRS found at each K.

    Nothing in it depends on how the columns of `table` line up, which keeps the test exact. All tables
    start from the same profiles, so that they differ by their data rather than by their luck.
    """
    n_starts = int(np.clip(_CELLS_FOR_ALL_STARTS // table.codes.size, 1, _MOST_STARTS))
    most_passes = 4 if n_starts == 1 else 8
    generator = np.random.default_rng(derive_seed(seed, "profiles"))
    of_values = counts_of(table, np.zeros(table.n_rows, np.uint8))[0, :-1] * ~table.is_skipped / table.n_rows
    shares = np.split(of_values, table.offsets[1:-1])
    unanswered = np.where(table.blank_codes < 0, 0.0, [1 - column.sum() for column in shares])

    def starts(k: int) -> np.ndarray:
        at_random = [_random_terms(table, of_values, k, generator) for _ in range(n_starts)]
        return np.array(
            [padded(terms) for terms in [_even_split_terms(shares, unanswered, k, generator), *at_random]]
        )

    profiles = {k: starts(k) for k in ks}

    def search(searched: Table) -> np.ndarray:
        return np.array([lowest_from_profiles(tally_for(searched, k), profiles[k], most_passes) for k in ks])

    return search


def _random_terms(table: Table, shares: np.ndarray, k: int, generator: np.random.Generator) -> np.ndarray:
    terms = generator.standard_normal((len(shares), k))
    if table.skips_blanks:
        # A blank gets the mean of its column's answers, and so favours no cluster.
        answered = table.answered(shares[None])[0]
        means = table.answered(shares * terms.T).T / np.where(answered > 0, answered, 1)[:, None]
        terms[table.is_skipped] = means[table.blank_codes >= 0]
        return np.vstack([terms, -means.sum(axis=0)])
    # Centred, or the cluster that happened to favour the commonest values would take every row.
    return np.vstack([terms, -(shares[:, None] * terms).sum(axis=0)])


def _even_split_terms(
    shares: list[np.ndarray], unanswered: np.ndarray, k: int, generator: np.random.Generator
) -> np.ndarray:
    """Terms that send each row to a leaf of a decision tree with k leaves of about equal size.

    With independent columns and many rows, such a tree is the optimum. Starting there, the null tables agree
    closely; left to find it, they scatter so widely that weak structure is lost among them.
    """

    def leaves(within: list[np.ndarray], n_leaves: int) -> list[np.ndarray]:
        if n_leaves == 1:
            return [np.append(np.concatenate(within) > 0, False)]
        n_left = n_leaves // 2
        options = [_values_nearest_share(column, n_left / n_leaves, generator) for column in within]
        best = min(
            generator.permutation(len(within)), key=lambda column: options[column][0] + unanswered[column]
        )
        left, right = list(within), list(within)
        left[best], right[best] = within[best] * options[best][1], within[best] * ~options[best][1]
        return leaves(left, n_left) + leaves(right, n_leaves - n_left)

    return np.array(leaves(shares, k), float).T


def _values_nearest_share(
    shares: np.ndarray, wanted: float, generator: np.random.Generator
) -> tuple[float, np.ndarray]:
    """How far they miss the wanted share of the column, and which values they are."""
    orders = generator.random((_ORDERS_TRIED, len(shares))).argsort(axis=1)
    misses = np.abs(shares[orders].cumsum(axis=1) / (shares.sum() or 1) - wanted)
    order, last = np.unravel_index(misses.argmin(), misses.shape)
    return misses[order, last], np.isin(np.arange(len(shares)), orders[order, : last + 1])
