"""A table's Q values under one numbering, and how often they occur together."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sigcat._encoding import Table


@dataclass(frozen=True)
class Values:
    """`cells[i, j]` is the number of row i's value. Column j has `starts[j]` up to `starts[j + 1]`."""

    cells: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, table: Table) -> "Values":
        starts = table.offsets.astype(np.int64)
        return cls(np.add(table.codes, starts[:-1], dtype=np.int32, casting="unsafe", order="C"), starts)

    @property
    def count(self) -> int:
        return int(self.starts[-1])

    def columns(self) -> list[slice]:
        """The numbers of each column's values."""
        return [slice(start, stop) for start, stop in zip(self.starts[:-1], self.starts[1:], strict=True)]

    def one_hot(self) -> sparse.csr_matrix:
        row_starts = np.arange(0, self.cells.size + 1, self.cells.shape[1])
        return sparse.csr_matrix((np.ones(self.cells.size), self.cells.ravel(), row_starts))

    def co_occurrence(self) -> np.ndarray:
        """The Q × Q numbers of rows that have both values. The diagonal holds each value's count."""
        one_hot = self.one_hot()
        return (one_hot.T @ one_hot).toarray()
