"""The cells of a text file or worksheet, before anything is known of its header."""

import datetime
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from sigcat._reading.problems import MAX_CELL_LENGTH, check_shape, long_cell

Record = tuple[int, Sequence[str]]
BLANK = 0
_PADDING = " \t\n\v\f\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Column:
    """Row i holds `words[codes[i]]`."""

    name: str
    codes: np.ndarray
    words: list[str]


@dataclass(frozen=True)
class Grid:
    """Cells as indices into one list of distinct words, which keeps a million rows small."""

    cells: np.ndarray
    words: list[str]
    lengths: np.ndarray  # of the records, before the short ones were padded
    lines: np.ndarray  # where in the file each record starts

    @classmethod
    def from_records(cls, records: Iterable[Record]) -> "Grid":
        index: defaultdict[str, int] = defaultdict(count(1).__next__, {"": BLANK})
        flat, lengths, lines = array("i"), array("i"), array("q")
        width = 0
        for line, record in records:
            if not record:
                continue
            if len(record) > width or not len(lines) % 4096:
                width = max(width, len(record))
                check_shape(len(lines) + 1, width)
            flat.extend(map(index.__getitem__, record))
            lengths.append(len(record))
            lines.append(line)
        check_shape(len(lines), width)
        longest = max(index, key=len)
        if len(longest) > MAX_CELL_LENGTH:
            row = np.searchsorted(np.cumsum(lengths), flat.index(index[longest]), side="right")
            raise long_cell(f"Line {lines[row]}")
        renumbered, words = distinct([trimmed(word) for word in index])
        cells = np.zeros((len(lines), width), np.int32)
        cells[np.arange(width) < np.asarray(lengths)[:, None]] = renumbered[np.asarray(flat)]
        return cls(cells, words, np.asarray(lengths), np.asarray(lines))

    def __len__(self) -> int:
        return len(self.cells)

    def rows(self, which: slice | np.ndarray) -> "Grid":
        return replace(self, cells=self.cells[which], lengths=self.lengths[which], lines=self.lines[which])

    def text(self, row: int) -> list[str]:
        return [self.words[code] for code in self.cells[row]]

    def column(self, position: int, name: str) -> Column:
        codes, used = pd.factorize(self.cells[:, position])
        return Column(name, codes.astype(np.min_scalar_type(len(used))), [self.words[code] for code in used])


def distinct(words: Iterable[str]) -> tuple[np.ndarray, list[str]]:
    """Each word's position among the distinct words, and those words in order of first appearance."""
    index: defaultdict[str, int] = defaultdict(count().__next__)
    return np.fromiter(map(index.__getitem__, words), np.int32), list(index)


def trimmed(word: str) -> str:
    return unicodedata.normalize("NFC", word.replace("\r\n", "\n").replace("\r", "\n").strip(_PADDING))


def cell_text(value: object) -> str:
    """A typed cell as a CSV export would spell it."""
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return str(value)
