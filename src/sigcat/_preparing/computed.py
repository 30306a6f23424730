"""Scores that were computed from the answers, and would make those count twice."""

import numpy as np

from sigcat._preparing.draft import Draft
from sigcat._preparing.field import Field
from sigcat._preparing.roles import Role
from sigcat._preparing.vocabulary import terms
from sigcat._preparing.words import name_words
from sigcat._reading import counted

_SPARE_ROWS = 15
_MOST_ITEMS = 400
_MOST_TOTALS = 60
_SAMPLE_ROWS = 1000


def leave_out_totals(draft: Draft) -> None:
    """A sum or mean of three or more ratings, some of which may be reversed."""
    fields = [f for f in draft.open(Role.CATEGORIES, Role.CONTINUOUS) if f.n_filled >= 0.5 * len(f)]
    totals = [field for field in fields if _may_be_total(field)][-_MOST_TOTALS:]
    if not totals or len(fields) > _MOST_ITEMS:
        return
    items = [f for f in fields if f not in totals and len(f.words) <= 11 and (f.is_numeric or f.is_declared)]
    if len(items) < 3:
        return
    rows = slice(None, None, max(1, len(items[0]) // _SAMPLE_ROWS))
    ratings = np.column_stack([_values(field, rows) for field in items])
    for field in totals:
        total = _values(field, rows)
        is_filled = np.isfinite(total)
        if n_items := _n_added(ratings[is_filled], total[is_filled]):
            because = f"it is the sum or mean of {counted(n_items, 'other column')}, which would count twice"
            draft.leave_out(field.name, Role.COMPUTED, because)


def _values(field: Field, rows: slice) -> np.ndarray:
    """Labelled answers count by their place."""
    is_labelled = field.is_declared and np.isnan(field.numbers).any()
    return (field.by_row(np.arange(len(field.words)), np.nan) if is_labelled else field.values)[rows]


def _may_be_total(field: Field) -> bool:
    if len(field.words) <= 3 or not field.is_numeric:
        return False
    values = field.numbers[~np.isnan(field.numbers)]
    words = name_words(field.name)
    is_named = len(words) <= 4 and bool(terms.TOTAL.intersection(words)) and not words[-1].isdecimal()
    return len(field.words) > 11 or is_named or values.max() > 10 or bool((values % 1).any())


def _n_added(ratings: np.ndarray, total: np.ndarray) -> int:
    """A rough fit on all rows proposes the items, and an exact one on the rows that have them confirms it."""
    if len(total) < ratings.shape[1] + _SPARE_ROWS or not 0 < np.ptp(total) < 1e12:
        return 0
    is_blank = np.isnan(ratings)
    means = np.nansum(ratings, axis=0) / np.maximum(1, (~is_blank).sum(axis=0))
    centred = np.where(is_blank, 0, ratings - means)
    products = centred.T @ centred
    # The small ridge keeps items that repeat each other from cancelling out with huge weights.
    ridge = 1e-6 * np.diag(products.diagonal() + 1)
    sizes = np.abs(np.linalg.solve(products + ridge, centred.T @ (total - total.mean())))
    chosen = ratings[:, sizes > 0.4 * sizes.max()]
    is_complete = ~np.isnan(chosen).any(axis=1)
    n_items = chosen.shape[1]
    if n_items < 3 or is_complete.sum() < n_items + _SPARE_ROWS:
        return 0
    chosen, total = np.column_stack([chosen, np.ones(len(chosen))])[is_complete], total[is_complete]
    weights = np.linalg.lstsq(chosen, total, rcond=None)[0]
    sizes = np.abs(weights[:-1])
    is_exact = (chosen @ weights - total).std() < 0.08 * total.std()
    return n_items if is_exact and sizes.min() > 0.7 * sizes.max() else 0
