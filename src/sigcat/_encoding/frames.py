"""Whatever table a caller has, as a DataFrame or a 2-D array."""

from typing import Any

import numpy as np
import pandas as pd

from sigcat._encoding.caller import warn

_MOST_ROWS = 2**31 - 1


def as_rows(X: Any) -> pd.DataFrame | np.ndarray:
    """X as a DataFrame or a 2-D array with at least one cell, copied only if it is neither."""
    if type(X).__module__.startswith("scipy.sparse"):
        raise TypeError("Sparse input is not supported: pass a dense table with one column per attribute.")
    if not isinstance(X, pd.DataFrame):
        X = _from_other_containers(X)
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


def column_names(X: pd.DataFrame | np.ndarray) -> list[Any]:
    return X.columns.tolist() if isinstance(X, pd.DataFrame) else list(range(X.shape[1]))


def row_names(X: Any) -> pd.Index | None:
    return X.index if isinstance(X, pd.DataFrame | pd.Series) else None


def warn_if_reordered(rows: pd.Index | None, **companions: Any) -> None:
    """What goes with X is matched by position, although pandas has taught its users to expect the index."""
    for name, values in companions.items():
        theirs = row_names(values)
        if rows is None or theirs is None or len(rows) != len(theirs) or rows.equals(theirs):
            continue
        if theirs.isin(rows).all():
            warn(
                f"{name} has the index of X in another order, but rows are matched by position. Use "
                ".loc[X.index] to match them by index, or .to_numpy() if the positions are right."
            )


def take_rows(X: pd.DataFrame | np.ndarray, kept: np.ndarray) -> pd.DataFrame | np.ndarray:
    """The rows that a mask selects."""
    if isinstance(X, np.ndarray):
        return X[kept]
    foreign = {name: dtype.newbyteorder("=") for name, dtype in X.dtypes.items() if _is_byte_swapped(dtype)}
    return (X.astype(foreign) if foreign else X)[kept]


def in_pandas_dtype(cells: np.ndarray) -> np.ndarray:
    """The same values, in a dtype that pandas can hash."""
    if _is_byte_swapped(cells.dtype):
        cells = cells.astype(cells.dtype.newbyteorder("="))
    if cells.dtype.kind in "mM" and (unit := np.datetime_data(cells.dtype))[0] not in ("s", "ms", "us", "ns"):
        return cells.astype(f"{cells.dtype.kind}8[{'ns' if unit[0] in ('ps', 'fs', 'as') else 's'}]")
    if cells.dtype.kind == "f" and cells.itemsize not in (4, 8):
        return cells.astype(np.float64)
    return cells.astype(object) if cells.dtype.kind in "STUV" else cells


def _is_byte_swapped(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and not dtype.isnative


def _from_other_containers(X: Any) -> Any:
    if isinstance(X, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(X), np.array(None), X.data.astype(object))
    if isinstance(X, np.ndarray) and X.ndim == 1 and X.dtype.names:
        return pd.DataFrame({name: in_pandas_dtype(X[name]) for name in X.dtype.names})
    # Asked of the type, since a lazy frame may take an attribute for a column.
    if hasattr(type(X), "collect") and hasattr(type(X), "collect_schema"):
        X = X.collect()
    if hasattr(X, "to_pandas") and isinstance(X := X.to_pandas(), pd.DataFrame):
        return X
    # Left to itself, NumPy would turn a list's numbers and NaN into text.
    return np.asarray(X) if hasattr(X, "__array__") else np.array(X, dtype=object)
