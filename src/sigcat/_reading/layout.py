"""Finding the table in a grid: titles above it, its header, and rows and columns that hold nothing."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sigcat._reading.grid import BLANK, Grid, RawColumn
from sigcat._reading.header import count_header_rows, evidence, import_ids, joined_names
from sigcat._reading.options import Options
from sigcat._reading.other_rows import without_markdown, without_other_rows
from sigcat._reading.problems import InputError, Note, counted, listed, quoted

_MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class HeadedGrid:
    """The rows of answers, and by position what the header says of each column that is kept."""

    body: Grid
    names: dict[int, str]
    platform_ids: dict[int, str]

    def columns(self) -> list[RawColumn]:
        return [
            replace(self.body.column(position, name), platform_id=self.platform_ids.get(position, ""))
            for position, name in self.names.items()
        ]


def find_layout(
    whole: Grid, options: Options, origin: Literal["text", "sheet", "frame"], notes: list[Note]
) -> HeadedGrid:
    is_text, is_frame = origin == "text", origin == "frame"
    filled = np.asarray(whole.cells.any(axis=1))
    filled[:1] |= is_frame and not options.skip_rows  # A frame's first line is its names, even if blank.
    grid = whole if filled.all() else whole.rows(filled)
    if not options.keep_rows:
        grid = without_markdown(grid, notes)
    if not len(grid):
        raise InputError("The file is empty.")
    if options.skip_rows is None and not (is_frame and grid.cells[0].all()):
        grid = _without_titles(grid, is_text, notes)
    header_rows = options.header_rows
    if header_rows is None:
        header_rows = count_header_rows(grid, notes, has_names=is_frame, keep_units=options.keep_rows)
    header, body = grid.rows(slice(header_rows)), grid.rows(slice(header_rows, None))
    body = _without_repeated_header(body, header, notes)
    if not len(body):
        raise InputError("The file has column names but no rows. If it has no names, give --header-rows 0.")
    body = _with_merges_filled(body if options.keep_rows else without_other_rows(body, notes))
    header_text = [header.text(row) for row in range(len(header))]
    names = joined_names(header_text) or [""] * grid.cells.shape[1]
    if is_text:
        names = _check_lengths(body, header, names, notes)
    used = np.asarray(body.cells.any(axis=0))
    kept = {position: name for position, name in enumerate(names) if name or used[position]}
    if not is_frame:
        # In text an empty line is nothing, but a line of separators may be someone who gave no answers.
        is_told = is_text and len(kept) > 1
        blank = whole.lines[~filled & (whole.lengths > 1)] if is_told else _gaps(whole.rows(filled), is_text)
        if len(blank := blank[blank > body.lines[0]]):
            notes.append(Note(f"Skipped {counted(len(blank), 'blank row')} (line {listed(blank.tolist())})."))
    elif not filled.all():
        # pandas has made `NA` blank too, and the caller expects each of its rows back.
        body = whole.rows(np.isin(whole.lines, body.lines) | (~filled & (whole.lines > header.lines[-1])))
    return HeadedGrid(body, kept, import_ids(header_text))


def _with_merges_filled(body: Grid) -> Grid:
    """Merged cells show one value in all their rows and columns. In a header they are only layout."""
    if not body.merges:
        return body
    cells = body.cells.copy()
    for top, bottom, left, right in body.merges:
        first, end = np.searchsorted(body.lines, [top, bottom + 1])
        if first < end and body.lines[first] == top and left < cells.shape[1]:
            cells[first:end, left : right + 1] = cells[first, left]
    return replace(body, cells=cells)


def _gaps(body: Grid, is_text: bool) -> np.ndarray:
    if is_text and any("\n" in word for word in body.words):
        return body.lines[:0]
    return np.setdiff1d(np.arange(body.lines[0], body.lines[-1]), body.lines)


def _without_titles(grid: Grid, is_text: bool, notes: list[Note]) -> Grid:
    top = grid.rows(slice(1000))
    filled = (top.cells != BLANK).sum(axis=1)
    width = int(np.percentile(filled, 90, method="higher"))
    length = np.median(top.lengths)
    n_titles = 0
    for row in range(min(len(top) - 2, _MOST_TITLE_ROWS)):
        is_short = is_text and top.lengths[row] < length
        is_comment = is_short and top.text(row)[0].startswith(("#", "%", "**", "//"))
        is_sparse = filled[row] < width and filled[row] <= max(2, width // 2 if is_short else 0)
        if not (is_comment or is_sparse) or any(weight < 0 for weight in _answer_evidence(grid, row, filled)):
            break
        # Two cells may be a header with blank names, and so may one cell of two.
        is_set_apart = top.lines[row + 1] > top.lines[row] + 1
        is_lone = filled[row] == 1 and (is_short or _is_full_header(grid, row + 1, filled[row + 1] >= width))
        if is_comment or is_set_apart or is_lone or (is_short and filled[row] < width - 1):
            n_titles = row + 1
    if n_titles:
        text = f"Skipped {counted(n_titles, 'title row')}: the table starts on line {grid.lines[n_titles]}."
        notes.append(Note(f"{text} If that is wrong, give the number of lines to skip with --skip-rows."))
    return grid.rows(slice(n_titles, None))


def _answer_evidence(grid: Grid, row: int, filled: np.ndarray) -> list[float]:
    # A title may carry a date or a number beside it, so only its first cell is judged.
    return evidence(grid, row)[:1] if filled[row] > 1 else evidence(grid, row)


def _is_full_header(grid: Grid, row: int, is_full: bool) -> bool:
    return sum(evidence(grid, row)) > 0 or (is_full and int(np.count_nonzero(grid.cells[row])) > 2)


def _without_repeated_header(body: Grid, header: Grid, notes: list[Note]) -> Grid:
    if not len(header) or np.count_nonzero(header.cells[0]) < 2:
        return body
    repeats = np.zeros(len(body), bool)
    for row in header.cells:
        repeats |= (body.cells == row).all(axis=1)
    if not repeats.any():
        return body
    others = body.rows(~repeats)
    if ((others.cells == header.cells[0]) & (header.cells[0] != BLANK)).any():
        return body  # The names are answers too, so these rows may be real.
    notes.append(Note(f"Skipped the column names repeated on line {listed(body.lines[repeats].tolist())}."))
    return others


def _check_lengths(body: Grid, header: Grid, names: list[str], notes: list[Note]) -> list[str]:
    """Refuse rows with too many cells and name those with too few. Returns a name for each cell."""
    usual = int(np.bincount(body.lengths).argmax())
    width = int(header.lengths.max()) if len(header) else usual
    has_one_more = len(header) and (body.lengths == width + 1).all() and body.cells[:, width].any()
    if has_one_more and 2 < len(body) == len(np.unique(body.cells[:, 0])):
        notes.append(Note("Every row has one cell more than the header: the first was read as a row name."))
        return ["", *names[:width]]
    too_long = np.flatnonzero(body.cells[:, width:].any(axis=1))
    if len(too_long):
        row = too_long[0]
        others = f" (as do {len(too_long) - 1:,} more lines)" if len(too_long) > 1 else ""
        raise InputError(
            f"Line {body.lines[row]} has {body.lengths[row]} cells where {width} are expected{others}. "
            "Put answers that contain the separator in quotes. If the separator or the start of the "
            "table was misjudged, give --delimiter ('space' for lined-up columns) or --skip-rows."
        )
    needed = 1 + max(p for p in range(width) if names[p] or body.cells[:, p].any())
    # A blank surplus cell is harmless if every row has one, but on a few rows it may hide a shift.
    for lines, what in [
        (body.lines[body.lengths < needed], "too few cells; the last columns were read as missing"),
        (body.lines[body.lengths > max(width, usual)], "extra blank cells at the end, which were ignored"),
    ]:
        if len(lines):
            notes.append(Note(f"Check line {listed(lines.tolist())}: {what}."))
    return names


def with_unique_names(columns: list[RawColumn], notes: list[Note]) -> list[RawColumn]:
    """Blank names become `column_3`, and a repeated `Age` becomes `Age (2)`."""
    names = [" ".join(column.name.split()) for column in columns]
    taken = set(names)
    copies: dict[str, int] = {}
    renamed = []
    for position, name in enumerate(names):
        if name and name not in copies:
            copies[name] = 1
            continue
        stem = candidate = name or f"column_{position + 1}"
        while candidate in taken:
            copies[stem] = copies.get(stem, 1) + 1
            candidate = f"{stem} ({copies[stem]})"
        taken.add(candidate)
        names[position] = candidate
        renamed.append(candidate)
    if renamed and any(column.name for column in columns):
        text = f"Columns with blank or repeated names are called {listed([*map(quoted, renamed)])}."
        notes.append(Note(text))
    return [replace(column, name=name) for column, name in zip(columns, names, strict=True)]
