"""Cells that have a type, spelled as a CSV export would spell them."""

import datetime
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from sigcat._reading.grid import RawColumn, distinct, trimmed
from sigcat._reading.problems import MAX_CELL_LENGTH, long_cell, quoted

_NUMBERS = (float, int, np.number)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, np.float32 | np.float16):
        value = float(str(value))  # Widening alone would turn 0.1 into 0.100000001490116.
    if isinstance(value, float):
        return _float_text(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    if isinstance(value, set | frozenset):
        return cell_text(sorted(map(cell_text, value)))
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return "; ".join(filter(None, (trimmed(cell_text(item)) for item in value)))
    return str(value)


def _float_text(value: float) -> str:
    if abs(value) < 1e18 and value == int(value):
        return str(int(value))
    return f"{value:.15g}" if value == value else ""


def typed_column(name: str, codes: np.ndarray, values: Sequence[Any], is_ordered: bool = False) -> RawColumn:
    """The column whose row i holds `values[codes[i]]`, or nothing where the code is -1."""
    types = set(map(type, values))
    if types in ({int}, {float}, set()):
        texts = list(map(str if types == {int} else _float_text, values))
        exact = frozenset(texts)
    else:
        texts = list(map(trimmed, values if types == {str} else map(cell_text, values)))
        if max(map(len, texts)) > MAX_CELL_LENGTH:
            raise long_cell(f"Column {quoted(name)}")
        is_exact = (is_ordered or isinstance(value, _NUMBERS) for value in values)
        exact = frozenset(compress(texts, is_exact) if is_ordered or types != {str} else ())
    renumbered, words = distinct([*texts, ""])
    order = tuple(words) if is_ordered else ()
    return RawColumn(trimmed(name), renumbered[codes], words, exact, order=order).take(slice(None))


def series_column(name: str, series: pd.Series) -> RawColumn:
    if isinstance(series.dtype, pd.CategoricalDtype):
        categories = _values(series.cat.categories)
        return typed_column(name, series.cat.codes.to_numpy(), categories, bool(series.cat.ordered))
    try:
        codes, used = pd.factorize(series)
        values = _values(used)
        # True equals 1 in Python, so a column that has either may hide the other.
        if series.dtype != object or not _may_mix_truth_and_numbers(series, values):
            return typed_column(name, codes, values)
    except (TypeError, NotImplementedError, UnicodeError):  # Lists and broken text cannot be hashed.
        pass
    return typed_column(name, *distinct(map(cell_text, series.tolist())))


def _values(index: pd.Index) -> list[Any]:
    is_narrow = pd.api.types.is_float_dtype(index) and getattr(index.dtype, "itemsize", 8) < 8
    return list(index.to_numpy(np.float32, na_value=np.nan)) if is_narrow else index.tolist()


def _may_mix_truth_and_numbers(series: pd.Series, values: list[Any]) -> bool:
    has_either = any(isinstance(value, (*_NUMBERS, np.bool_)) and value in (0, 1) for value in values)
    return has_either and pd.api.types.infer_dtype(series).startswith("mixed")
