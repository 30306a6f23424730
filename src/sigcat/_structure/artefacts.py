"""What makes answers clump although people do not: repeated questions, and straight lines in grids."""

from collections import defaultdict

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import entr

from sigcat._encoding import Table
from sigcat._structure.answers import Answers

_LEAST_SHARED = 0.35
_TIMES_THE_REST = 2.0
_LARGEST_BUNDLE = 3
_LEAST_GRID, _LEAST_SCALE = 6, 3
# More rows than this, answering alike throughout, are the finding and no nuisance.
_MOST_STRAIGHT = 0.25


def repeats_another(answers: Answers) -> np.ndarray:
    """For each question: whether it is one of two or three that say much the same, and not their first."""
    shared = _shared_information(answers)
    np.fill_diagonal(shared, 0)
    repeats = np.zeros(answers.n_questions, bool)
    # The tightest bundles first, since a looser bound can chain them to their neighbours.
    for bound in (2 * _LEAST_SHARED, 1.5 * _LEAST_SHARED, _LEAST_SHARED):
        bundles = connected_components(shared >= bound)[1]
        for inside in bundles == np.flatnonzero(np.bincount(bundles) > 1)[:, None]:
            if inside.sum() <= min(_LARGEST_BUNDLE, (~inside).sum()):
                tie, rest = (shared[np.ix_(inside, others)].max(axis=1) for others in (inside, ~inside))
                if tie.min() > _TIMES_THE_REST * rest.max():
                    repeats[np.flatnonzero(inside)[1:]] = True
    return repeats


def straight_lined(table: Table) -> np.ndarray:
    """For each row: whether it gives one answer to all the questions that share a scale."""
    scales = [frozenset(values) - {None} for values in table.categories]
    grids: dict[frozenset, list[int]] = defaultdict(list)
    widest_first = sorted(dict.fromkeys(scales), key=len, reverse=True)
    for column, scale in enumerate(scales):
        if len(scale) >= _LEAST_SCALE:
            # Nobody may have chosen an end of the scale in some question.
            grids[next(own for own in widest_first if scale <= own and len(own) <= len(scale) + 2)].append(
                column
            )
    straight = np.zeros(table.n_rows, bool)
    for scale, columns in grids.items():
        if len(columns) >= _LEAST_GRID:
            alike = _answer_alike(table, columns, {value: point for point, value in enumerate(scale)})
            straight |= alike & (alike.mean() <= _MOST_STRAIGHT)
    return straight


def _answer_alike(table: Table, columns: list[int], points: dict) -> np.ndarray:
    given = np.column_stack(
        [
            np.array([points.get(value, -1) for value in table.categories[own]])[table.codes[:, own]]
            for own in columns
        ]
    )
    n_answered = (given >= 0).sum(axis=1)
    return (n_answered >= _LEAST_GRID) & (
        (given == given.max(axis=1, keepdims=True)).sum(axis=1) == n_answered
    )


def _shared_information(answers: Answers) -> np.ndarray:
    """Questions × questions: mutual information over the mean entropy, among those who answered both."""
    counts, belongs = (answers.given.T @ answers.given).astype(float), answers.belongs
    margins = counts @ belongs
    totals = belongs.T @ margins
    joint = belongs.T @ entr(counts) @ belongs - entr(totals)
    single = belongs.T @ entr(margins) - entr(totals)
    # What chance alone gives two questions of many values that few people answered.
    freedom = belongs.sum(axis=0) - 1
    information = single + single.T - joint - np.outer(freedom, freedom) / 2
    return 2 * information / (single + single.T + 1e-6)
