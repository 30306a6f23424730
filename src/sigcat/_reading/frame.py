"""DataFrames, read as the file would be that pandas made them from."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from sigcat._reading.cell_types import cell_text, series_column
from sigcat._reading.grid import Grid, RawColumn, distinct, trimmed
from sigcat._reading.layout import find_layout
from sigcat._reading.options import Options
from sigcat._reading.problems import InputError, Note, check_shape

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
# After a digit, as in Q1.1, the suffix more likely numbers a part of the question.
_NUMBERED_COPY = re.compile(r"(.*\D)\.([1-9]\d{0,4})", re.DOTALL)


def frame_columns(
    frame: pd.DataFrame, options: Options, notes: list[Note]
) -> tuple[dict[int, RawColumn], np.ndarray | None]:
    """The columns that were kept, by position, and the positions of the rows unless all were kept."""
    if frame.empty:
        raise InputError(f"The table has no {'columns' if len(frame) else 'rows'}.")
    check_shape(*frame.shape)
    levels = [_as_written(frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    columns = [series_column(levels[0][i], frame.iloc[:, i]) for i in range(frame.shape[1])]
    grid = _grid(levels, columns)
    is_filled = grid.cells[len(levels) :].any(axis=1)
    if not is_filled.any():
        raise InputError("Every cell of the table is missing.")
    if len(levels) > 1 or options.header_rows is not None:
        options = replace(options, header_rows=max(len(levels), options.header_rows or 0))
    layout = find_layout(grid.rows(slice(options.skip_rows, None)), options, "frame", notes)
    rows = layout.body.lines - len(levels) - 1
    if len(rows) < len(frame):
        columns = [column.take(rows) for column in columns]
    ids = layout.platform_ids
    kept = {p: replace(columns[p], name=name, platform_id=ids.get(p, "")) for p, name in layout.names.items()}
    return kept, None if len(rows) == len(frame) else rows


def _as_written(labels: list[Hashable] | pd.Index) -> list[str]:
    """Undo what pandas makes of blank and repeated names."""
    names: list[str] = []
    seen: Counter[str] = Counter()
    for name in map(cell_text, labels):
        if (copy := _NUMBERED_COPY.fullmatch(name)) and seen[copy[1]] == int(copy[2]):
            name = copy[1]
        seen[name] += 1
        names.append("" if _UNNAMED.fullmatch(name) else trimmed(name))
    return names


def _grid(levels: list[list[str]], columns: list[RawColumn]) -> Grid:
    """The names above the cells, with lines counted as in a CSV file of the frame."""
    parts = [[""], *levels, *(column.words for column in columns)]
    renumbered, words = distinct(word for part in parts for word in part)
    _, *codes = np.split(renumbered, np.cumsum([len(part) for part in parts[:-1]]))
    n_rows = len(levels) + len(columns[0].codes)
    cells = np.empty((n_rows, len(columns)), np.int32, order="F")
    cells[: len(levels)] = codes[: len(levels)]
    for position, column in enumerate(columns):
        cells[len(levels) :, position] = codes[len(levels) + position][column.codes]
    return Grid(cells, words, np.full(n_rows, len(columns)), np.arange(1, n_rows + 1))
