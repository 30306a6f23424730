"""Writing results: whole or not at all, never over an input, and safe to open in a spreadsheet."""

import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from sigcat._command.profiles import Profile
from sigcat._command.terminal import Exit, Failure, writing_to
from sigcat._files import atomic_path
from sigcat._reading import Column, Note, listed, quoted
from sigcat._text import for_spreadsheet, for_terminal

_CELLS_PER_BLOCK = 500_000
_PROBABILITY_STEPS = 10_000
_RESULT_NAME = re.compile(r"cluster|probability_\d+")
_NEEDS_QUOTES = re.compile('[",;\t\r\n]')


def check_destinations(paths: Sequence[Path], inputs: Sequence[str | Path]) -> None:
    """Fail before the work, not after it."""
    identities = [_identity(source) for source in inputs]
    for path in paths:
        with writing_to(path):
            # Resolved, since `new/../input.csv` does not exist until its folder is made.
            real = Path(os.path.realpath(path))
            if real.exists() and any(other and os.path.samestat(real.stat(), other) for other in identities):
                raise Failure(
                    Exit.CANNOT_WRITE, f"{path} is an input, which is never overwritten. Change --out."
                )
            if path.exists() and not path.is_file():
                raise Failure(
                    Exit.CANNOT_WRITE, f"Cannot write {path}: it is not a regular file. Change --out."
                )
            tempfile.TemporaryFile(dir=next(parent for parent in real.parents if parent.exists())).close()


def _identity(source: str | Path) -> os.stat_result | None:
    try:
        return os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).expanduser().stat()
    except (OSError, ValueError, AttributeError):
        return None  # Reading reports a missing input.


def write_together(contents: dict[Path, Iterable[str]]) -> None:
    """Replace no file until all are written, so that a failure cannot mix the results of two runs."""
    with writing_to(next(iter(contents)).parent), ExitStack() as staged:
        for path, pieces in contents.items():
            with writing_to(path):
                scratch = staged.enter_context(atomic_path(path))
                with scratch.open("w", encoding="utf-8", errors="replace", newline="") as file:
                    file.writelines(pieces)


def write_to_stdout(pieces: Iterable[str]) -> None:
    """UTF-8 whatever the locale. A terminal gets control characters spelled out."""
    is_terminal = sys.stdout is not None and sys.stdout.isatty()
    with writing_to("standard output"):
        for piece in pieces:
            text = "\n".join(map(for_terminal, piece.split("\n"))) if is_terminal else piece
            click.echo(text.encode(errors="replace"), nl=False)


def as_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def _cell(text: str) -> str:
    if text.isalnum():  # Most identifiers are, and there may be millions.
        return text
    text = for_spreadsheet(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _mark_for(texts: Iterable[str]) -> str:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better off without."""
    return "" if all(map(str.isascii, texts)) else "\ufeff"


def result_columns(labels: np.ndarray, probabilities: np.ndarray | None) -> list[Column]:
    columns = [Column("cluster", labels, [str(number + 1) for number in range(labels.max() + 1)])]
    if probabilities is not None:
        steps = [f"{step / _PROBABILITY_STEPS:g}" for step in range(_PROBABILITY_STEPS + 1)]
        for number, values in enumerate(probabilities.T, 1):
            codes = np.rint(values * _PROBABILITY_STEPS).astype(np.uint16)
            columns.append(Column(f"probability_{number}", codes, steps))
    return columns


def beside(written: list[Column], results: list[Column], notes: list[Note]) -> list[Column]:
    """The input's columns, renamed where they could pass for results, and then the results."""
    taken = {column.name for column in written}
    columns, renamed = [], []
    for column in written:
        name = column.name
        if _RESULT_NAME.fullmatch(name):
            while name in taken:
                name += "_input"
            renamed.append(f"{quoted(column.name)} as {quoted(name)}")
        columns.append(replace(column, name=name))
    if renamed:
        notes.append(Note(f"Wrote the input's {listed(renamed, 2)}."))
    return columns + results


def rows_csv(columns: list[Column], advance: Callable[[int, int], None]) -> Iterator[str]:
    """CSV in blocks. Each distinct word is escaped once, however many rows hold it."""
    cells = [np.array([_cell(word) for word in column.words], object) for column in columns]
    mark = _mark_for(text for column in columns for text in [column.name, *column.words])
    yield mark + ",".join(_cell(column.name) for column in columns) + "\n"
    n_rows, step = len(columns[0].codes), max(1, _CELLS_PER_BLOCK // len(columns))
    for start in range(0, n_rows, step):
        advance(start, n_rows)
        block = [
            words[column.codes[start : start + step]] for words, column in zip(cells, columns, strict=True)
        ]
        yield "\n".join(map(",".join, zip(*(words.tolist() for words in block), strict=True))) + "\n"


def profiles_csv(profiles: list[Profile], n_clusters: int) -> Iterator[str]:
    mark = _mark_for(text for profile in profiles for text in [profile.column, *profile.values])
    yield mark + "cluster,column,value,count,share,overall_share\n"
    for cluster in range(n_clusters):
        for profile in profiles:
            for row, value in enumerate(profile.values):
                yield (
                    f"{cluster + 1},{_cell(profile.column)},{_cell(value)},{profile.counts[row, cluster]},"
                    f"{profile.shares[row, cluster]:.4f},{profile.overall[row]:.4f}\n"
                )
