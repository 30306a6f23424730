"""The reader's steps in order: bytes, cells, columns, answers."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sigcat._reading.arff import is_arff, read_arff
from sigcat._reading.decoding import Text
from sigcat._reading.delimited import read_records
from sigcat._reading.grid import Column, Grid
from sigcat._reading.layout import find_table, with_unique_names
from sigcat._reading.parquet import read_parquet
from sigcat._reading.problems import InputError, Note, with_keywords
from sigcat._reading.source import Source, open_source
from sigcat._reading.values import MISSING, Case, answers, usual_decimal_mark
from sigcat._reading.workbook import read_workbook


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read_table`."""

    header_rows: int | None = None
    skip_rows: int | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    missing: Collection[str] = ()
    case: Case = "auto"
    keep_rows: bool = False

    def __post_init__(self) -> None:
        for flag, number in [("--header-rows", self.header_rows), ("--skip-rows", self.skip_rows)]:
            if number is not None and (not isinstance(number, int) or number < 0):
                raise InputError(f"{flag} takes a number of rows, not {number!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes '.' or ',', not {self.decimal!r}.")
        if self.case not in ("auto", "merge", "keep"):
            raise InputError(f"--case takes 'auto', 'merge' or 'keep', not {self.case!r}.")


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    as_written: list[Column]
    notes: list[Note]
    rows: np.ndarray | None = None  # a DataFrame's kept rows, by position; None if all were kept
    questions: dict[str, str] = field(default_factory=dict)  # where the name is not the question's text
    platform_ids: dict[str, str] = field(default_factory=dict)  # Qualtrics' ImportId
    weights: np.ndarray | None = None  # ARFF's instance weights
    declared_weight: str | None = None  # the column that the file names as its weight


def read(source: Source, options: Options) -> Reading:
    notes: list[Note] = []
    columns, delimiter = _read_columns(source, options, notes)
    if not columns or not len(columns[0].codes):
        raise InputError("The file has no rows.")
    columns = with_unique_names(columns, notes)
    missing = MISSING | {str(word).strip() for word in options.missing}
    mark = usual_decimal_mark(columns, delimiter)
    table = {
        column.name: answers(
            column, missing=missing, case=options.case, decimal=options.decimal, usual_mark=mark, notes=notes
        )
        for column in columns
    }
    return Reading(pd.DataFrame(table), columns, notes)


def _read_columns(source: Source, options: Options, notes: list[Note]) -> tuple[list[Column], str]:
    skip_rows, delimiter = options.skip_rows or 0, ""
    with open_source(source) as (stream, kind):
        if kind == "parquet":
            return read_parquet(stream), delimiter
        if kind == "xlsx":
            grid = read_workbook(stream, options.sheet, skip_rows, notes)
        else:
            text = Text(stream, options.encoding, notes)
            if is_arff(text):
                return read_arff(text), delimiter
            records, delimiter = read_records(text, options.delimiter, skip_rows, notes)
            grid = Grid.from_records(records)
    columns = find_table(
        grid,
        header_rows=options.header_rows,
        find_titles=options.skip_rows is None,
        is_text=kind == "text",
        notes=notes,
    )
    return columns, delimiter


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
) -> pd.DataFrame:
    """Read a table of answers from a CSV, TSV, xlsx, Parquet or ARFF file, compressed or not.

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

    Returns
    -------
    DataFrame with a row for each row of the file. Columns are categories of strings, with NaN for missing.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or past a limit. The message names the cause.
    """
    missing = [missing] if isinstance(missing, str) else missing
    try:
        reading = read(
            path, Options(header_rows, skip_rows, delimiter, encoding, sheet, decimal, missing, case)
        )
    except InputError as error:
        error.args = (with_keywords(str(error)),)
        raise
    for note in reading.notes:
        warnings.warn(with_keywords(note.text), UserWarning, stacklevel=2)
    return reading.table
