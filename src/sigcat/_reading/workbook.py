"""Excel workbooks."""

import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import IO, Any

from sigcat._reading.grid import Grid, Record
from sigcat._reading.problems import InputError, Note, listed, quoted
from sigcat._reading.typed import cell_text


def read_workbook(stream: IO[bytes], sheet: str | int | None, skip_rows: int, notes: list[Note]) -> Grid:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which do not affect values.
            warnings.filterwarnings("ignore", module="openpyxl")
            with (
                closing(load_workbook(stream, read_only=True, keep_links=False)) as formulas,
                closing(load_workbook(stream, read_only=True, keep_links=False, data_only=True)) as results,
            ):
                title = _choose(formulas.worksheets, sheet, notes)
                return Grid.from_records(_records(formulas[title], results[title], skip_rows))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise.
        raise InputError(f"The file is damaged, or is not an Excel workbook ({quoted(error)}).") from error


def _rows(worksheet: Any, values_only: bool = True) -> Iterator[Any]:
    # Some writers declare too small a range, which would cut rows off.
    worksheet.reset_dimensions()
    return worksheet.iter_rows(values_only=values_only)


def _choose(worksheets: list[Any], sheet: str | int | None, notes: list[Note]) -> str:
    titles = [worksheet.title for worksheet in worksheets]
    names = listed([quoted(title) for title in titles], 20)
    if sheet is not None:
        if sheet in titles:
            return str(sheet)
        if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
            return titles[int(sheet) - 1]
        raise InputError(
            f"There is no sheet {quoted(sheet)}. --sheet takes one of {names}, or its number from 1."
        )
    used, tables = [], []
    for worksheet in worksheets:
        filled = [sum(value is not None for value in row) for row in islice(_rows(worksheet), 200)]
        if any(filled):
            used.append(worksheet.title)
        if sum(n_cells > 1 for n_cells in filled) > 2 and worksheet.sheet_state == "visible":
            tables.append(worksheet.title)
    candidates = tables or used or titles[:1]
    if len(candidates) > 1:
        raise InputError(f"The workbook has several sheets with data: {names}. Choose one with --sheet.")
    if len(used) > 1:
        notes.append(
            Note(f"Of the sheets {names}, {quoted(candidates[0])} was read. --sheet chooses another.")
        )
    return candidates[0]


def _records(formulas: Any, results: Any, skip_rows: int) -> Iterator[Record]:
    from openpyxl.utils.escape import unescape

    # Results alone would show a formula that was never calculated as a blank. They are parsed only if needed.
    result_rows = enumerate(_rows(results, values_only=False), 1)
    for number, cells in islice(enumerate(_rows(formulas, values_only=False), 1), skip_rows, None):
        if any(cell.data_type == "f" for cell in cells):
            saved = next(row for position, row in result_rows if position == number)
            for cell, result in zip(cells, saved, strict=True):
                if cell.data_type == "f" and result.value is None and result.data_type == "n":
                    raise InputError(
                        f"Cell {cell.coordinate} holds a formula with no saved result. "
                        "Open the workbook in a spreadsheet and save it again."
                    )
            cells = saved
        record = [cell_text(cell.value) for cell in cells]
        while record and not record[-1]:
            record.pop()
        yield number, [unescape(text) for text in record]
