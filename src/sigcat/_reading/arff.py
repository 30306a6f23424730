"""Weka's ARFF. SciPy's reader lacks string attributes, sparse rows and non-ASCII values."""

import re
from collections.abc import Iterator

from sigcat._reading.decoding import Text
from sigcat._reading.grid import Column, Grid, Record, trimmed
from sigcat._reading.problems import InputError, check_shape

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"""\s*+({_QUOTED}|(?!['"])[^,\t%]*+) *+(,|\t|%.*|$)""")
_SPARSE_VALUE = re.compile(rf"""\s*+(\d{{1,9}})\s++({_QUOTED}|[^,]*+)\s*+(?:,|$)""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


def is_arff(text: Text) -> bool:
    return next(_content(text), (0, ""))[1].lower().startswith("@relation")


def read_arff(text: Text) -> list[Column]:
    lines = _content(text)
    names, defaults = [], []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if attribute := _ATTRIBUTE.match(line):
            name, kind = attribute.groups()
            if kind.lower().startswith("relational"):
                raise InputError(f"Line {number} declares a relational attribute, which is not a flat table.")
            names.append(trimmed(_unquoted(name)))
            check_shape(0, len(names))
            # A sparse row leaves out zeros, and the zero of a nominal attribute is its first value.
            defaults.append(_values(kind[1:].rpartition("}")[0], number)[0] if kind.startswith("{") else "0")
    grid = Grid.from_records(_records(lines, defaults))
    return [grid.column(position, name) for position, name in enumerate(names)] if len(grid) else []


def _content(text: Text) -> Iterator[tuple[int, str]]:
    stripped = enumerate(map(str.strip, text.lines()), 1)
    return ((number, line) for number, line in stripped if line and not line.startswith("%"))


def _records(lines: Iterator[tuple[int, str]], defaults: list[str]) -> Iterator[Record]:
    for number, line in lines:
        record = _sparse(line, defaults, number) if line.startswith("{") else _values(line, number)
        if len(record) != len(defaults):
            raise InputError(f"Line {number} has {len(record)} values for {len(defaults)} attributes.")
        yield number, record


def _values(line: str, number: int) -> list[str]:
    values, position = [], 0
    while match := _VALUE.match(line, position):
        values.append(_unquoted(match[1]))
        if match[2] not in (",", "\t"):
            return values
        position = match.end()
    raise InputError(f"Line {number} has a quote that is not closed at the end of its value.")


def _sparse(line: str, defaults: list[str], number: int) -> list[str]:
    record, entries, position = list(defaults), line[1:-1].strip(), 0
    while (match := _SPARSE_VALUE.match(entries, position)) and int(match[1]) < len(record):
        record[int(match[1])] = _unquoted(match[2])
        position = match.end()
    if position < len(entries) or not line.endswith("}"):
        raise InputError(f"Line {number} is not a sparse row of the declared attributes.")
    return record


def _unquoted(value: str) -> str:
    if not value.startswith(("'", '"')):
        return value
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), value[1:-1])
