"""The one place where values become integer codes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sigcat._core.rows import UNSEEN, renumber

_CELLS_PER_BLOCK = 2**16
_MOST_ROWS = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of codes. Column m's code c stands for `categories[m][c]`; the missing category is None.

    With `skips_blanks`, a blank keeps its code but adds nothing to its row.
    """

    codes: np.ndarray
    categories: list[list[Any]]
    skips_blanks: bool = False

    @classmethod
    def from_codes(cls, codes: np.ndarray) -> "Table":
        """A table whose codes keep the order of the given integers, with gaps closed."""
        columns = [np.unique(column, return_inverse=True) for column in np.asarray(codes).T]
        return cls(
            _side_by_side([_narrowed(inverse, len(values)) for values, inverse in columns]),
            [values.tolist() for values, _ in columns],
        )

    @property
    def n_rows(self) -> int:
        return self.codes.shape[0]

    @property
    def n_columns(self) -> int:
        return self.codes.shape[1]

    @cached_property
    def n_values(self) -> np.ndarray:
        return np.array([len(values) for values in self.categories])

    @cached_property
    def offsets(self) -> np.ndarray:
        return _offsets(self.categories)

    @cached_property
    def is_skipped(self) -> np.ndarray:
        """For each value of each column, whether it is a blank to skip."""
        if not self.skips_blanks:
            return np.zeros(self.offsets[-1], bool)
        return np.array([value is None for values in self.categories for value in values])

    def with_codes(self, codes: np.ndarray) -> "Table":
        return Table(codes, self.categories, self.skips_blanks)


def as_rows(X: Any) -> pd.DataFrame | np.ndarray:
    """X as a DataFrame or a 2-D array with at least one cell, copied only if it is neither."""
    if type(X).__module__.startswith("scipy.sparse"):
        raise TypeError("Sparse input is not supported: pass a dense table with one column per attribute.")
    if isinstance(X, np.ma.MaskedArray):
        X = np.where(np.ma.getmaskarray(X), np.array(None), X.data.astype(object))
    elif hasattr(X, "to_pandas"):
        X = X.to_pandas()
    if not isinstance(X, pd.DataFrame):
        # Left to itself, NumPy would turn a list's numbers and NaN into text.
        X = np.asarray(X) if hasattr(X, "__array__") else np.array(X, dtype=object)
    if X.shape == (0,):
        X = X.reshape(0, 0)
    if X.ndim != 2:
        raise ValueError(
            f"X must be a 2-D table with rows of equal length, but has {X.ndim} dimension(s). "
            "Reshape your data with reshape(-1, 1) if it is a single column."
        )
    for axis, name in enumerate(["sample(s)", "feature(s)"]):
        if X.shape[axis] == 0:
            raise ValueError(f"X is empty: 0 {name} (shape={X.shape}) while a minimum of 1 is required.")
    if len(X) > _MOST_ROWS:
        raise ValueError(f"X has {len(X):,} rows; the most that can be counted is {_MOST_ROWS:,}.")
    return X


def encode(X: Any, missing: str = "category") -> Table:
    """Number each column's values by first appearance, so that no result depends on their names."""
    if not isinstance(missing, str) or missing not in ("category", "skip"):
        raise ValueError(f"missing must be one of 'category', 'skip', not {missing!r}.")
    X = as_rows(X)
    if isinstance(X, np.ndarray) and (codes := _as_bytes(X)) is not None:
        return _renumbered(codes, [np.arange(256).astype(X.dtype)] * X.shape[1])
    named = X.items() if isinstance(X, pd.DataFrame) else enumerate(X.T)
    columns, candidates = zip(*(_column_codes(name, column) for name, column in named), strict=True)
    table = _renumbered(_side_by_side(list(columns)), list(candidates))
    skips_blanks = missing == "skip" and any(None in values for values in table.categories)
    return Table(table.codes, table.categories, skips_blanks)


def encode_labels(labels: Any, n_rows: int) -> tuple[np.ndarray, int]:
    """Any labels as 0…K−1, and K."""
    column = np.asarray(labels) if hasattr(labels, "__array__") else np.array(labels, dtype=object)
    if column.shape != (n_rows,):
        raise ValueError(f"Expected one label for each of the {n_rows} rows, but got shape {column.shape}.")
    table = encode(column.reshape(-1, 1))
    return table.codes[:, 0].astype(np.uint32), len(table.categories[0])


def _row_blocks(n_rows: int, n_columns: int) -> list[slice]:
    step = max(64, _CELLS_PER_BLOCK // n_columns)
    return [slice(start, start + step) for start in range(0, n_rows, step)]


def _as_bytes(array: np.ndarray) -> np.ndarray | None:
    """A copy as bytes if all cells are integers in 0…255. Blocks keep it to one trip through memory."""
    if array.dtype.kind not in "iub":
        return None
    codes = np.empty(array.shape, np.uint8)
    for rows in _row_blocks(len(array), array[0].size):
        if not 0 <= np.bitwise_or.reduce(array[rows], axis=None) <= 255:
            return None
        codes[rows] = array[rows]
    return codes


def _narrowed(codes: np.ndarray, n_values: int) -> np.ndarray:
    return codes.astype(np.min_scalar_type(n_values - 1))


def _column_codes(name: Any, column: pd.Series | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Provisional codes, and the values that they index. Some of these may not occur."""
    if column.dtype.kind == "c":
        raise ValueError(f"Complex data not supported (column {name!r}).")
    if isinstance(column.dtype, np.dtype) and (codes := _as_bytes(np.asarray(column))) is not None:
        return codes, np.arange(256).astype(column.dtype)
    if isinstance(column, pd.Series) and isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.array.codes, column.dtype.categories
    else:
        try:
            codes, values = pd.factorize(column)
        except TypeError as error:
            raise TypeError(
                f"Column {name!r} holds a value that cannot be a category ({error}): "
                "every cell of the argument must be a string, a number or another hashable value."
            ) from error
    candidates = np.full(len(values) + 1, None, object)
    candidates[1:] = pd.Series(values, dtype=values.dtype).astype(object)
    return _narrowed(codes + 1, len(candidates)), candidates


def _side_by_side(columns: list[np.ndarray]) -> np.ndarray:
    codes = np.empty((len(columns[0]), len(columns)), np.result_type(*{column.dtype for column in columns}))
    for start in range(0, len(codes), 2**14):
        block = codes[start : start + 2**14]
        for position, column in enumerate(columns):
            block[:, position] = column[start : start + 2**14]
    return codes


def _offsets(categories: list[Any]) -> np.ndarray:
    return np.cumsum([0, *map(len, categories)]).astype(np.uint32)


def _renumbered(codes: np.ndarray, candidates: list[np.ndarray]) -> Table:
    offsets = _offsets(candidates)
    new_codes = np.full(offsets[-1], UNSEEN)
    n_values = np.zeros(len(candidates), np.uint32)
    renumber(codes, new_codes, offsets, n_values)
    categories = [
        values[np.argsort(new_codes[start : start + len(values)])[:count]].tolist()
        for values, start, count in zip(candidates, offsets.tolist(), n_values.tolist(), strict=False)
    ]
    return Table(codes.astype(np.min_scalar_type(int(n_values.max()) - 1), copy=False), categories)
