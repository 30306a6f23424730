"""A table as indicators of its values, on which every model of this stage is a few matrix products."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sigcat._encoding import Table

_MOST_VALUES_A_QUESTION = 24
_MOST_VALUES = 640
_ROWS_PER_LEAST_COUNT = 1000
_LARGEST_LOGIT = 30


@dataclass(frozen=True, eq=False)
class Answers:
    """`given` has a row for each row and a column for each value. A blank, or a rare value, sets none."""

    given: np.ndarray
    lines: np.ndarray  # each value's line among the table's
    columns: np.ndarray  # each value's column in the table

    @classmethod
    def of(cls, table: Table, interest: np.ndarray | None = None) -> Self:
        """Of a very wide table, only the columns of highest `interest`."""
        kept = [_common_codes(table, column) for column in range(table.n_columns)]
        order = np.arange(table.n_columns) if interest is None else np.argsort(-interest, kind="stable")
        fitting = order[np.cumsum([len(kept[column]) for column in order]) <= _MOST_VALUES]
        pairs = [(column, code) for column in np.sort(fitting) for code in kept[column]]
        columns, codes = np.array(pairs, np.intp).reshape(-1, 2).T
        given = np.ascontiguousarray(table.codes[:, columns] == codes.astype(table.codes.dtype), np.float32)
        return cls(given, table.offsets[columns] + codes, columns)

    @property
    def n_rows(self) -> int:
        return len(self.given)

    @property
    def n_questions(self) -> int:
        return self.belongs.shape[1]

    @cached_property
    def questions(self) -> np.ndarray:
        """Each value's question, numbered without gaps."""
        return np.unique(self.columns, return_inverse=True)[1]

    @cached_property
    def belongs(self) -> np.ndarray:
        """Values × questions: multiplying by it sums over each question's values."""
        return np.eye(self.questions.max(initial=-1) + 1, dtype=np.float32)[self.questions]

    @cached_property
    def bounds(self) -> np.ndarray:
        """Where each question's values start, and where the last one's end."""
        return np.searchsorted(self.questions, np.arange(self.n_questions + 1))

    @cached_property
    def answered(self) -> np.ndarray:
        """Rows × questions."""
        return self.given @ self.belongs

    @cached_property
    def shares(self) -> np.ndarray:
        """Each value's share of those who answered its question."""
        return self.within_questions(self.given.sum(axis=0) + 0.01)

    def within_questions(self, counts: np.ndarray) -> np.ndarray:
        """Counts with a line for each value, as shares of their question's."""
        return counts / (self.belongs.T @ counts)[self.questions]

    def expected(self, logits: np.ndarray) -> np.ndarray:
        """Each row's chance of each value, or zero where it left the question blank."""
        odds = np.exp(np.clip(logits, -_LARGEST_LOGIT, _LARGEST_LOGIT))
        odds *= (self.answered / (odds @ self.belongs)) @ self.belongs.T
        return odds

    def memberships(self, terms: np.ndarray) -> np.ndarray:
        """Each row's chance of each class of a mixture that was fitted to the table."""
        return softmax_rows(self.given @ terms[self.lines].astype(np.float32) + terms[-1])

    def as_table(self) -> Table:
        """For the core's searches. Code 0 is a blank."""
        numbers = np.arange(1, len(self.lines) + 1) - self.bounds[self.questions]
        codes = (self.given @ (self.belongs * numbers[:, None].astype(np.float32))).astype(np.uint8)
        return Table(
            codes, [[None, *range(n_values)] for n_values in np.diff(self.bounds)], skips_blanks=True
        )

    def of_rows(self, rows: np.ndarray) -> Self:
        return replace(self, given=self.given[rows])

    def of_questions(self, is_kept: np.ndarray) -> Self:
        values = np.flatnonzero(is_kept[self.questions])
        return type(self)(self.given.take(values, axis=1), self.lines[values], self.columns[values])


def softmax_rows(scores: np.ndarray) -> np.ndarray:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _common_codes(table: Table, column: int) -> np.ndarray:
    """The values worth modelling; none, if the column then has no choice of them."""
    counts = np.bincount(table.codes[:, column], minlength=table.n_values[column])
    counts[table.is_skipped[table.offsets[column] : table.offsets[column + 1]]] = 0
    commonest = np.argsort(-counts, kind="stable")[:_MOST_VALUES_A_QUESTION]
    codes = np.sort(commonest[counts[commonest] >= 2 + table.n_rows // _ROWS_PER_LEAST_COUNT])
    return codes if len(codes) > 1 else codes[:0]
