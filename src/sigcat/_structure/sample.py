"""The rows and questions on which the structure is judged."""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from sigcat._encoding import Table
from sigcat._mixture import Fit
from sigcat._structure.answers import Answers
from sigcat._structure.artefacts import repeats_another, straight_lined
from sigcat._structure.stability import fixed_generator

# More rows would cost time, and would only let ever fainter detail count as structure.
MOST_ROWS = 3000


class Sample(NamedTuple):
    """In random order. `clean` leaves out what would mislead about the shape."""

    rows: np.ndarray  # where they stand in the table
    answers: Answers
    clean: Answers
    is_clean: np.ndarray  # which rows `clean` has
    has_artefacts: bool


def draw_sample(table: Table, fit: Fit) -> Sample:
    """`fit` tells which columns of a very wide table matter most."""
    rows = fixed_generator("rows").permutation(table.n_rows)[:MOST_ROWS]
    drawn = table.with_codes(table.codes[rows])
    answers = Answers.of(drawn, _information(table, fit))
    if answers.n_questions < 2:
        return Sample(rows, answers, answers, np.ones(len(rows), bool), False)
    n_answered = answers.answered.sum(axis=1)
    is_full = n_answered >= max(np.quantile(n_answered, 0.75) / 2, 1)
    straight, repeats = straight_lined(drawn), repeats_another(answers)
    is_clean = is_full & ~straight if (is_full & ~straight).any() else is_full
    clean = answers.of_rows(is_clean).of_questions(~repeats)
    return Sample(rows, answers, clean, is_clean, bool(straight.mean() > 0.01 or repeats.any()))


def _information(table: Table, fit: Fit) -> np.ndarray:
    counts, sizes = fit.counts[:-1], fit.counts[-1]
    by_value = rel_entr(counts, np.outer(counts.sum(axis=1), sizes / sizes.sum()) + 1e-12).sum(axis=1)
    return np.add.reduceat(by_value * ~table.is_skipped, table.offsets[:-1].astype(np.intp))
