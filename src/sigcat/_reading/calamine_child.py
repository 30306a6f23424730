"""A script that reads a workbook with calamine and writes its sheets to standard output.

calamine aborts the whole process when a sheet does not fit in memory, and can loop for ever on a damaged
file, so it runs apart and under limits. This script imports nothing heavy, so that it starts at once.
"""

import pickle
import sys
from array import array
from collections import defaultdict
from contextlib import suppress
from itertools import count
from typing import Any


def main(path: str, wanted: str, n_bytes: int, n_seconds: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _limit(RLIMIT_CORE=0, RLIMIT_AS=n_bytes, RLIMIT_CPU=n_seconds)
    book = CalamineWorkbook.from_path(path)
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    titles = [entry.name for entry in entries]
    if wanted not in titles and wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        wanted = titles[int(wanted) - 1]
    sheets = [
        {"title": entry.name, "is_visible": entry.visible == SheetVisibleEnum.Visible}
        | _cells(book.get_sheet_by_name(entry.name))
        for entry in entries
        if wanted in ("", entry.name)
    ]
    pickle.dump((titles, sheets), sys.stdout.buffer)


def _limit(**limits: int) -> None:
    for name, limit in limits.items():
        with suppress(ImportError, ValueError, OSError):  # Windows has none, and a lower one may be in force.
            import resource

            resource.setrlimit(
                getattr(resource, name), (limit, resource.getrlimit(getattr(resource, name))[1])
            )


def _cells(sheet: Any) -> dict[str, Any]:
    """The rows that hold anything, as indices into the sheet's distinct values."""
    index: defaultdict[Any, int] = defaultdict(count(1).__next__, {"": 0})
    codes, lines = array("i"), array("q")
    for line, row in enumerate(sheet.iter_rows() if sheet.start else [], 1):
        if row[0] == "" and row.count("") == len(row):
            continue
        if bool in set(map(type, row)):  # As a key, True would be the same as 1.
            row = [str(value) if isinstance(value, bool) else value for value in row]
        codes.extend(map(index.__getitem__, row))
        lines.append(line)
    return {
        "values": list(index),
        "codes": codes,
        "lines": lines,
        "first_column": sheet.start[1] if sheet.start else 0,
        "merged": sheet.merged_cell_ranges or [],
    }


if __name__ == "__main__":
    try:
        main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
    except BaseException as error:  # A panic in Rust is no Exception.
        sys.exit(f"{type(error).__name__}: {' '.join(str(error).split())}")
