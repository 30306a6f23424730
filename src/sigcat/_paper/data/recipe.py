"""Turning a table as it was read into a data set, as its entry in the config says."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from sigcat._encoding import encode
from sigcat._paper.data.dataset import DataError, Dataset
from sigcat._paper.data.fingerprint import fingerprint

MISSING = "?"
MIN_DISTINCT_ROWS = 5  # BKPlot needs the SRS of K = 2 to 5.
MANY_VALUES = 30


def prepare(name: str, raw: pd.DataFrame, entry: dict[str, Any], origin: str) -> Dataset:
    """Apply the entry's recipe to `raw`, and refuse the result unless it has the pinned fingerprint."""
    try:
        values, truth = _apply(raw, entry)
    except DataError as error:
        raise DataError(f"datasets.{name}.{error}") from None
    needed = max(MIN_DISTINCT_ROWS, 0 if truth is None else int(truth.max()) + 1)
    if len(np.unique(values, axis=0)) < needed:
        raise DataError(f"datasets.{name}: the experiments need {needed} or more distinct rows.")
    found = fingerprint(values, truth)
    if found != entry.get("fingerprint", found):
        raise DataError(
            f"datasets.{name}.fingerprint: the table from {origin} has fingerprint {found}, not the pinned "
            f"{entry['fingerprint']}. If you changed the data or its recipe on purpose, pin the new one."
        )
    return Dataset(name, values, truth, found, origin)


def _apply(raw: pd.DataFrame, entry: dict[str, Any]) -> tuple[np.ndarray, np.ndarray | None]:
    names = entry.get("names", list(raw.columns))
    if len(names) != raw.shape[1]:
        raise DataError(f"names: there are {len(names)} names for {raw.shape[1]} columns.")
    raw = raw.iloc[: entry.get("rows")].astype(object)
    columns = [
        column.mask(column.isin([MISSING, ""])).rename(n)
        for n, (_, column) in zip(names, raw.items(), strict=True)
    ]
    for column, width in entry.get("bins", {}).items():
        at = _position(column, names, "bins")
        # Rounding first keeps a value on an edge, such as 0.3 with width 0.1, in the bin that it opens.
        columns[at] = np.floor((_numbers(columns[at], "bins") / width).round(9))
    left_out = {_position(column, names, "drop") for column in entry.get("drop", [])}
    truth = None
    if "label" in entry:
        at = _position(entry["label"], names, "label")
        left_out.add(at)
        truth = _truth(columns[at])
    spelled_out = {_position(column, names, "letters") for column in entry.get("letters", [])}
    features = [
        pd.DataFrame(column.fillna("").map(list).tolist(), index=column.index)
        if at in spelled_out
        else column
        for at, column in enumerate(columns)
        if at not in left_out
    ]
    if not features:
        raise DataError("drop: no column is left to cluster.")
    table = pd.concat(features, axis=1)
    if entry.get("kind") == "numerical":
        return _measurements(table, entry.get("round")), truth
    if "fingerprint" not in entry:
        _warn_of_many_values(table)
    return encode(table.to_numpy(dtype=object)).codes, truth


def _warn_of_many_values(table: pd.DataFrame) -> None:
    for name, n_values in table.nunique().items():
        if n_values > min(MANY_VALUES, len(table) - 1):
            warnings.warn(
                f"Column {name!r} has {n_values} values in {len(table)} rows, and each counts as a category. "
                "If it is an ID or a measurement, list it under `drop` or `bins`.",
                stacklevel=1,
            )


def _position(column: int | str, names: list[Any], key: str) -> int:
    """A number counts columns from 1; text is a column's name."""
    if isinstance(column, str) and column in names:
        return names.index(column)
    if isinstance(column, int) and column <= len(names):
        return column - 1
    if str(column) in names:  # The command line cannot tell the name 2024 from the number.
        return names.index(str(column))
    shown = [repr(name) for name in names]
    listed = ", ".join(shown if len(shown) <= 20 else [*shown[:10], "...", *shown[-10:]])
    raise DataError(f"{key}: there is no column {column!r}. The table has {len(names)}: {listed}.")


def _numbers(column: pd.Series, key: str) -> pd.Series:
    def number(cell: object) -> float:
        try:
            return float(str(cell))
        except ValueError:
            raise DataError(f"{key}: column {column.name!r} holds {cell!r}, which is not a number.") from None

    return column.map(number, na_action="ignore").astype(float)


def _truth(column: pd.Series) -> np.ndarray:
    if blanks := int(column.isna().sum()):
        raise DataError(f"label: column {column.name!r} is missing in {blanks} of {len(column)} rows.")
    if not 2 <= column.nunique() < len(column):
        raise DataError(
            f"label: column {column.name!r} has {column.nunique()} distinct values in {len(column)} rows, "
            "so it does not divide them into classes."
        )
    return encode(column.to_frame()).codes[:, 0]


def _measurements(table: pd.DataFrame, decimals: int | None) -> np.ndarray:
    values = np.column_stack([_numbers(column, "kind") for _, column in table.items()])
    if len(gaps := table.columns[~np.isfinite(values).all(axis=0)]):
        raise DataError(
            f"kind: column {gaps[0]!r} has missing or infinite values, which k-means cannot place."
        )
    return values if decimals is None else values.round(decimals)
