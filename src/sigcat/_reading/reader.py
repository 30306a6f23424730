"""The reader's steps in order: bytes, cells, columns, answers."""

import warnings
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from sigcat._reading.arff import is_arff, read_arff
from sigcat._reading.decoding import Text
from sigcat._reading.delimited import read_records
from sigcat._reading.frame import frame_columns
from sigcat._reading.grid import Grid, RawColumn, RawTable
from sigcat._reading.json_records import is_json, read_json
from sigcat._reading.labelled import read_labelled
from sigcat._reading.layout import find_layout, with_unique_names
from sigcat._reading.options import Case, Options
from sigcat._reading.parquet import read_parquet
from sigcat._reading.people import pasted_rows, widened
from sigcat._reading.problems import InputError, Note, check_shape, quoted, with_keywords
from sigcat._reading.source import Source, open_source
from sigcat._reading.values import answers, usual_decimal_mark
from sigcat._reading.workbook import read_workbook


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    as_written: list[RawColumn]
    notes: list[Note]
    rows: np.ndarray | None = None  # a DataFrame's kept rows, by position; None if all were kept
    questions: dict[str, str] = field(default_factory=dict)  # where the name is not the question's text
    platform_ids: dict[str, str] = field(default_factory=dict)  # Qualtrics' ImportId
    labels: dict[str, dict[str, str]] = field(default_factory=dict)  # see `Column.labels`
    weights: np.ndarray | None = None  # ARFF's instance weights
    declared_weight: str | None = None  # the column that the file names as its weight
    frame_names: dict[Hashable, str] = field(default_factory=dict)  # from a DataFrame's labels to the names
    keeps_rows: bool = False

    @cached_property
    def is_copy(self) -> np.ndarray:
        """The rows that were pasted again. They stay in the table, so that each gets a label."""
        return np.zeros(len(self.table), bool) if self.keeps_rows else pasted_rows(self.table)


def read(source: Source, options: Options, *, may_widen: bool = True) -> Reading:
    notes: list[Note] = []
    return _interpreted(_read_cells(source, options, notes), options, notes, may_widen)


def read_frame(frame: pd.DataFrame, options: Options) -> Reading:
    notes: list[Note] = []
    columns, rows = frame_columns(frame, options, notes)
    reading = _interpreted(RawTable(list(columns.values())), options, notes, may_widen=True)
    if reading.rows is not None:
        return replace(reading, rows=reading.rows if rows is None else rows[reading.rows])
    # Reversed, so that a repeated label means its first column.
    names = {frame.columns[i]: name for i, name in reversed([*zip(columns, reading.table, strict=True)])}
    return replace(reading, rows=rows, frame_names=names)


def _read_cells(source: Source, options: Options, notes: list[Note]) -> RawTable:
    skip_rows = options.skip_rows or 0
    with open_source(source) as (stream, kind):
        if kind == "parquet":
            return RawTable(read_parquet(stream))
        if kind in ("sav", "dta", "sas7bdat"):
            path = Path(source).expanduser() if isinstance(source, str | PathLike) and source != "-" else None
            return read_labelled(stream, kind, path, options, notes)
        if kind != "text":
            grid = read_workbook(stream, kind, options.sheet, notes)
            return RawTable(find_layout(grid.rows(grid.lines > skip_rows), options, "sheet", notes).columns())
        text = Text(stream, options.encoding, notes)
        if options.delimiter is None and is_json(text):
            return RawTable(read_json(text, notes))
        if is_arff(text):
            return read_arff(text, notes)
        records, delimiter = read_records(text, options.delimiter, skip_rows, notes)
        return RawTable(find_layout(Grid.from_records(records), options, "text", notes).columns(), delimiter)


def _interpreted(table: RawTable, options: Options, notes: list[Note], may_widen: bool) -> Reading:
    if not table.columns or not len(table.columns[0].codes):
        raise InputError("The file has no rows.")
    check_shape(len(table.columns[0].codes), len(table.columns))
    columns, rows = with_unique_names(table.columns, notes), None
    if may_widen and not options.keep_rows and table.weights is None and (wide := widened(columns, notes)):
        columns, rows = with_unique_names(wide[0], notes), wide[1]
    if table.declared_weight:
        notes.append(Note(f"The file declares {quoted(table.declared_weight)} as its weight."))
    mark = usual_decimal_mark(columns, table.delimiter)
    answered = {column.name: answers(column, options, mark, notes) for column in columns}
    return Reading(
        pd.DataFrame(answered),
        columns,
        notes,
        rows,
        questions={c.name: c.question for c in columns if c.question not in ("", c.name)},
        platform_ids={column.name: column.platform_id for column in columns if column.platform_id},
        labels={column.name: dict(column.labels) for column in columns if column.labels},
        weights=table.weights,
        declared_weight=table.declared_weight,
        keeps_rows=options.keep_rows,
    )


def read_table(
    path: Source,
    *,
    header_rows: int | None = None,
    skip_rows: int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Collection[str] = (),
    case: Case = "auto",
    keep_rows: bool = False,
) -> pd.DataFrame:
    """Read a table of answers from delimited text, a workbook, SPSS, Stata, SAS, JSON, Parquet or ARFF.

    Options left at None are worked out from the file. Whatever was guessed, skipped or merged
    is reported as a `UserWarning`. No column is binned or left out, apart from unnamed empty ones.

    Parameters
    ----------
    path : path, open file, or "-" for standard input
    header_rows : how many rows hold column names; 0 numbers the columns instead
    skip_rows : how many lines come before the table
    delimiter : one character; " " stands for any run of spaces and tabs
    encoding : any text encoding that Python knows
    sheet : a worksheet's name, or its number from 1
    decimal : "." or ","
    missing : answers that mean missing, besides blank, ?, NA and N/A
    case : "auto" merges Yes with yes but not Aa with AA; "merge" and "keep" treat both alike
    keep_rows : keep rows of totals or units, which are otherwise left out

    Returns
    -------
    DataFrame with a row for each row of the file. Columns are categories of strings, with NaN for missing.
    They are ordered where the file declares an order, as value labels do.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or past a limit. The message names the cause.
    """
    missing = [missing] if isinstance(missing, str) else missing
    settings = header_rows, skip_rows, delimiter, encoding, sheet, decimal, missing, case, keep_rows
    try:
        reading = read(path, Options(*settings), may_widen=False)
    except InputError as error:
        error.args = (with_keywords(str(error)),)
        raise
    for note in reading.notes:
        warnings.warn(with_keywords(note.text), UserWarning, stacklevel=2)
    return reading.table
