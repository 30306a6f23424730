"""ARFF, as Weka reads it. SciPy's reader lacks strings, sparse rows, weights and non-ASCII values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sigcat._reading.decoding import Text
from sigcat._reading.grid import Grid, RawColumn, RawTable, Record, distinct, trimmed
from sigcat._reading.numbers import as_number
from sigcat._reading.problems import InputError, Note, check_shape, listed, quoted

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
# To Weka, commas and spaces are both mere separators. The last choice is a quote that is not closed.
_TOKEN = re.compile(rf"""{_QUOTED}|[^\x00-\x20,%{{}}'"]+|[{{}}]|%.*|['"]""")
_NEEDS_TOKENS = re.compile(r"""[\x00-\x20%{}'"]""")
_LOOSE_VALUE = re.compile(rf"""\s*+({_QUOTED}|(?!['"])[^,\t%]*+) *+(,|\t|%.*|$)""")
_WEIGHT = re.compile(r",?\s*\{\s*([^\s{}]+)\s*\}\s*(%.*)?$")
_LOOSE_SPARSE = re.compile(rf"""\s*+(\d{{1,9}})\s++({_QUOTED}|[^,]*+)\s*+(?:,|$)""")
_ESCAPE = re.compile(r"\\([0-3][0-7]{2}|u[0-9A-Fa-f]{4}|.)")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


@dataclass(frozen=True)
class _Attribute:
    name: str
    declared: frozenset[str]  # empty unless it is nominal
    zero: str  # what a sparse row leaves out: the first declared value, or 0


def is_arff(text: Text) -> bool:
    return next(_content(text), (0, ""))[1].lower().startswith("@relation")


def read_arff(text: Text, notes: list[Note]) -> RawTable:
    lines = _content(text)
    attributes = []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if match := _ATTRIBUTE.match(line):
            attributes.append(_attribute(match[1], match[2], number))
            check_shape(0, len(attributes))
    weights: list[float] = []
    # Cells keep their quotes until they are distinct words, since '?' is an answer and ? is not.
    grid = Grid.from_records(_records(lines, [attribute.zero for attribute in attributes], weights))
    if not len(grid):
        return RawTable([])
    columns = [_column(grid.column(i, each.name), each.declared, notes) for i, each in enumerate(attributes)]
    if set(weights) == {1.0}:
        return RawTable(columns)
    notes.append(Note(f"The file gives its rows weights, from {min(weights):g} to {max(weights):g}."))
    return RawTable(columns, weights=np.array(weights))


def _content(text: Text) -> Iterator[tuple[int, str]]:
    stripped = enumerate(map(str.strip, text.lines()), 1)
    return ((number, line) for number, line in stripped if line and not line.startswith("%"))


def _attribute(name: str, kind: str, number: int) -> _Attribute:
    if kind.lower().startswith("relational"):
        raise InputError(f"Line {number} declares a relational attribute, which is not a flat table.")
    values = []
    if kind.startswith("{"):
        values = [token for token in _tokens(kind) if token not in ("{", "}")]
        values += _loose_values(kind[1:].rpartition("}")[0]) or []
    return _Attribute(_unquoted(name), frozenset(map(_unquoted, values)), values[0] if values else "0")


def _tokens(line: str) -> list[str]:
    tokens = _TOKEN.findall(line)
    return tokens[:-1] if tokens and tokens[-1].startswith("%") else tokens


def _records(lines: Iterator[tuple[int, str]], zeros: list[str], weights: list[float]) -> Iterator[Record]:
    for number, line in lines:
        weight = 1.0
        record = line.split(",")
        if len(record) != len(zeros) or _NEEDS_TOKENS.search(line):
            record = _tokens(line)
            if len(record) > 3 and record[-3] == "{" and record[-1] == "}":
                weight, record, line = _weight(record[-2], number), record[:-3], _WEIGHT.sub("", line)
            record = (_sparse if line[:1] == "{" else _dense)(record, line, zeros, number)
        weights.append(weight)
        yield number, record


def _weight(token: str, number: int) -> float:
    weight = as_number("0" + token if token.startswith(".") else token.removesuffix("."))
    if not weight >= 0:
        raise InputError(f"Line {number} has the weight {quoted(token)}, which is not a number from 0 up.")
    return weight


def _dense(tokens: list[str], line: str, zeros: list[str], number: int) -> list[str]:
    if len(tokens) == len(zeros) and {"'", '"', "{", "}"}.isdisjoint(tokens):
        return tokens
    # Weka refuses such a line, but other programs write unquoted spaces and empty values.
    values = _loose_values(line)
    if values is None:
        raise InputError(f"Line {number} has a quote that is not closed at the end of its value.")
    if len(values) != len(zeros):
        n_values = len(values) if "," in line else len(tokens)
        raise InputError(f"Line {number} has {n_values} values for {len(zeros)} attributes.")
    return values


def _loose_values(line: str) -> list[str] | None:
    values, position = [], 0
    while match := _LOOSE_VALUE.match(line, position):
        values.append(match[1])
        if match[2] not in (",", "\t"):
            return values
        position = match.end()
    return None


def _sparse(tokens: list[str], line: str, zeros: list[str], number: int) -> list[str]:
    indices, values = tokens[1:-1:2], tokens[2:-1:2]
    is_whole = tokens[-1] == "}"
    if len(indices) != len(values) or not all(index.isdecimal() and len(index) < 10 for index in indices):
        indices, values, entries, position = [], [], line[1:].rpartition("}")[0].strip(), 0
        while match := _LOOSE_SPARSE.match(entries, position):
            indices.append(match[1])
            values.append(match[2])
            position = match.end()
        is_whole &= position == len(entries)
    if not is_whole or any(int(index) >= len(zeros) for index in indices):
        raise InputError(f"Line {number} is not a sparse row of the declared attributes.")
    record = list(zeros)
    for index, value in zip(indices, values, strict=True):
        record[int(index)] = value
    return record


def _column(column: RawColumn, declared: frozenset[str], notes: list[Note]) -> RawColumn:
    has_literal_mark = not {"'?'", '"?"'}.isdisjoint(column.words)
    renumbered, words = distinct(
        "" if word == "?" and has_literal_mark else _unquoted(word) for word in column.words
    )
    if declared and (others := [quoted(word) for word in words if word not in declared and word not in "?"]):
        text = f"{quoted(column.name)} holds {listed(others, 3)}, which its attribute does not declare."
        notes.append(Note(text, column.name))
    exact = declared | {"?"} if has_literal_mark else declared - {"?"}
    codes = renumbered.astype(column.codes.dtype)[column.codes]
    return replace(column, codes=codes, words=words, exact=exact)


def _unquoted(value: str) -> str:
    is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    return trimmed(_ESCAPE.sub(_unescaped, value[1:-1]) if is_quoted else value)


def _unescaped(match: re.Match[str]) -> str:
    code = match[1]
    if len(code) == 1:
        return _ESCAPES.get(code, code)
    return chr(int(code[1:], 16) if code[0] == "u" else int(code, 8))
