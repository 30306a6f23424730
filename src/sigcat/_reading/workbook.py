"""Excel and OpenDocument workbooks."""

import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from sigcat._reading import problems, sheet_xml
from sigcat._reading.cell_types import cell_text
from sigcat._reading.grid import Grid, Merge, distinct, trimmed
from sigcat._reading.problems import InputError, Note, check_shape, listed, long_cell, quoted
from sigcat._reading.sheet_choice import Sheet, choose_sheet
from sigcat._reading.source import DAMAGE

_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_ODS_ROWS, _ODS_COLUMNS = 2**20, 2**14


def read_workbook(stream: IO[bytes], kind: str, wanted: str | int | None, notes: list[Note]) -> Grid:
    with tempfile.TemporaryDirectory() as folder:
        # calamine names the cause of a failure only if a file's name tells it the format.
        path = Path(folder, f"workbook.{kind}")
        with path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        try:
            size = path.stat().st_size if kind == "xls" else _unpacked_size(path)
            titles, sheets = _load(path, "" if wanted is None else str(wanted), size)
            if not titles:
                raise InputError("The workbook has no worksheet.")
            if not sheets:
                raise InputError(
                    f"There is no sheet {quoted(wanted)}. --sheet takes one of "
                    f"{listed([*map(quoted, titles)], 20)}, or its number from 1."
                )
            sheet = choose_sheet(sheets, notes)
            grid = sheet.grid
            if kind == "xlsx":
                grid = sheet_xml.with_xlsx_results(path, sheet.title, grid, notes)
            elif kind == "ods":
                _check_uncut(grid)
                grid = replace(grid, merges=sheet_xml.ods_merges(path, titles.index(sheet.title)))
        except (*DAMAGE, KeyError) as error:
            raise _damaged(error) from error
    _check_limits(grid)
    return grid


def _damaged(cause: object) -> InputError:
    return InputError(f"The file is damaged or cut short, or is not a workbook ({quoted(cause)}).")


def _unpacked_size(path: Path) -> int:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        for member in members:
            if member.filename.endswith((".xml", ".bin")):
                with archive.open(member) as part:  # Reading to the end checks the checksum.
                    while part.read(2**20):
                        pass
    if path.suffix == ".ods" and all(member.filename != "mimetype" for member in members):
        _mend_google_ods(path)
    return sum(member.file_size for member in members)


def _mend_google_ods(path: Path) -> None:
    """Google Sheets used to omit the type and to put links where numbers go; calamine takes neither."""
    with zipfile.ZipFile(path) as archive:
        manifest, content = archive.read("META-INF/manifest.xml"), archive.read("content.xml")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", _ODS_TYPE)
        archive.writestr("META-INF/manifest.xml", manifest)
        content = re.sub(rb'(?<=value-type="string") office:value="[^"]*"', b"", content)
        archive.writestr("content.xml", content)


def _load(path: Path, wanted: str, size: int) -> tuple[list[str], list[Sheet]]:
    n_bytes, n_seconds = 2 * problems.MAX_UNPACKED_BYTES + 16 * size, 5 + size // 500_000
    script = Path(__file__).with_name("calamine_child.py")
    command = [sys.executable, "-P", str(script), str(path), wanted, str(max(n_bytes, 2**28)), str(n_seconds)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    try:
        child = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, timeout=50 * n_seconds
        )
    except subprocess.TimeoutExpired as error:
        raise _damaged("reading it does not come to an end") from error
    if child.returncode:
        raise _failure(child.returncode, child.stderr.decode(errors="replace"), path)
    titles, sheets = pickle.loads(child.stdout)
    return titles, [Sheet(sheet["title"], sheet["is_visible"], _grid(sheet)) for sheet in sheets]


def _failure(status: int, errors: str, path: Path) -> InputError:
    if -status == getattr(signal, "SIGXCPU", None):
        return _damaged("reading it does not come to an end")
    if "PasswordError" in errors or "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
        return InputError("The workbook is protected by a password. Save a copy without one.")
    if any(sign in errors.lower() for sign in ("memory", "capacity overflow", "cell limit", "exceeds")):
        return InputError(
            "A sheet unpacks to more than the limit on memory, or the workbook is damaged. Delete any "
            "cells far outside the table, choose another sheet with --sheet, or save the table as CSV."
        )
    return _damaged(errors.strip().rpartition("\n")[2].partition(": ")[2] or f"exit status {status}")


def _grid(sheet: dict[str, Any]) -> Grid:
    texts = [trimmed(cell_text(value)) for value in sheet["values"]]
    numbers = (text for text, value in zip(texts, sheet["values"], strict=True) if not isinstance(value, str))
    renumbered, words = distinct(texts)
    lines = np.asarray(sheet["lines"])
    cells = renumbered[np.asarray(sheet["codes"])].reshape(len(lines), -1 if len(lines) else 0)
    check_shape(len(lines), sheet["first_column"] + cells.shape[1])
    cells = np.pad(cells, [(0, 0), (sheet["first_column"], 0)])
    merges = [Merge(top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in sheet["merged"]]
    return Grid(cells, words, np.full(len(lines), cells.shape[1]), lines, frozenset(numbers), merges)


def _check_uncut(grid: Grid) -> None:
    """calamine drops without a word whatever lies past these bounds."""
    if len(grid) and (grid.lines[-1] >= _ODS_ROWS or grid.cells.shape[1] >= _ODS_COLUMNS):
        raise InputError(
            f"The sheet reaches the limit of {_ODS_ROWS:,} rows or {_ODS_COLUMNS:,} columns. "
            "Delete any cells far outside the table, or save the table as CSV."
        )


def _check_limits(grid: Grid) -> None:
    longest = max(grid.words, key=len)
    if len(longest) > problems.MAX_CELL_LENGTH:
        raise long_cell(f"Line {grid.lines[(grid.cells == grid.words.index(longest)).any(axis=1).argmax()]}")
