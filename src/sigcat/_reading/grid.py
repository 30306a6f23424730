"""The cells of a text file or worksheet, before anything is known of its header."""

import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd

from sigcat._reading.problems import MAX_CELL_LENGTH, check_shape, long_cell

Record = tuple[int, Sequence[str]]
BLANK = 0
MISSING = frozenset({"", "?", "NA", "N/A", "n/a", "N/a", "#N/A", "NaN", "nan"})
_PADDING = " \t\n\v\f\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class RawColumn:
    """Row i holds `words[codes[i]]`."""

    name: str
    codes: np.ndarray
    words: list[str]
    exact: frozenset[str] = frozenset()  # typed numbers and declared answers, which need no interpreting
    missing: frozenset[str] = frozenset()  # what the file declares to be missing
    order: tuple[str, ...] = ()  # of the answers, if the file declares one
    question: str = ""
    platform_id: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # each code's label; "" if it means missing

    def take(self, rows: slice | np.ndarray) -> "RawColumn":
        """These rows alone, and only the words that they use."""
        codes, used = pd.factorize(self.codes[rows])
        words = [self.words[code] for code in used.tolist()]
        return replace(self, codes=codes.astype(np.min_scalar_type(len(used))), words=words)


@dataclass(frozen=True)
class RawTable:
    """What a format's reader gives: columns as written, perhaps with blank or repeated names."""

    columns: list[RawColumn]
    delimiter: str = ""
    weights: np.ndarray | None = None
    declared_weight: str | None = None


class Merge(NamedTuple):
    """Merged cells, from the first line and position to the last."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Grid:
    """Cells as indices into one list of distinct words, which keeps a million rows small."""

    cells: np.ndarray
    words: list[str]
    lengths: np.ndarray  # of the records, before the short ones were padded
    lines: np.ndarray  # where in the file each record starts
    numbers: frozenset[str] = frozenset()  # the words that spell cells of a numeric type
    merges: Sequence[Merge] = ()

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

    def filled(self, row: int) -> dict[int, str]:
        return {position: word for position, word in enumerate(self.text(row)) if word not in MISSING}

    def is_alone(self, row: int, position: int) -> bool:
        """Whether no other cell of the column holds the same word."""
        return bool(np.count_nonzero(self.cells[:, position] == self.cells[row, position]) == 1)

    def column(self, position: int, name: str) -> RawColumn:
        return RawColumn(name, self.cells[:, position], self.words, self.numbers).take(slice(None))


def distinct(words: Iterable[str]) -> tuple[np.ndarray, list[str]]:
    """Each word's position among the distinct words, and those words in order of first appearance."""
    words = list(words)
    used = list(dict.fromkeys(words))
    if len(used) == len(words):
        return np.arange(len(used), dtype=np.int32), used
    index = dict(zip(used, count(), strict=False))
    return np.fromiter(map(index.__getitem__, words), np.int32, len(words)), used


def trimmed(word: str) -> str:
    word = word.replace("\r\n", "\n").replace("\r", "\n").strip(_PADDING)
    if word.isascii():
        return word
    # Escapes in JSON and ARFF can spell halves of a surrogate pair, which are no characters.
    whole = word.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return unicodedata.normalize("NFC", whole)
