"""JSON: a list of records, JSON Lines, or an object that holds the records or the columns."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from sigcat._reading.cell_types import series_column, typed_column
from sigcat._reading.decoding import Text
from sigcat._reading.grid import RawColumn
from sigcat._reading.problems import InputError, Note, check_shape, quoted

# Copied JSON comes with comment lines and the fences of a code block.
_FILLER = r"(?:[\s\ufeff\x1a]++|//[^\n]*+|```[^\n]*+)*+"
_START = re.compile(
    _FILLER + r'(?:(?:\[\s*)?\{\s*(?:"(?:[^"\\\n]|\\.)*"\s*:|\})|\[\s*\[\s*["\d]|\[\s*\]\s*$)'
)
_SPACE = re.compile(_FILLER)
_SAMPLE = 2**16


def is_json(text: Text) -> bool:
    return bool(_START.match(text.start(_SAMPLE)))


def read_json(text: Text, notes: list[Note]) -> list[RawColumn]:
    content = text.whole()
    try:
        _check_keys(content[:_SAMPLE].lstrip("\ufeff"))
        values = list(_values(content))
        return list(_columns(values if len(values) > 1 else _records(values[0], notes), ""))
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is damaged or cut short at line {error.lineno}, character {error.colno} ({error.msg})."
        ) from error
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply to be a table.") from error


def _values(content: str) -> Iterator[Any]:
    decoder, position = json.JSONDecoder(strict=False), 0
    while (space := _SPACE.match(content, position)) and space.end() < len(content):
        try:
            value, position = decoder.raw_decode(content, space.end())
        except json.JSONDecodeError:
            raise
        except ValueError as error:
            raise InputError("The JSON holds a number with thousands of digits.") from error
        yield value


def _check_keys(start: str) -> None:
    """A table with a repeated name repeats it in every record, so the first ones are enough to tell."""
    repeated: list[str] = []

    def look(pairs: list[tuple[str, Any]]) -> None:
        repeated.extend(key for key, n in Counter(key for key, _ in pairs).items() if n > 1)

    with suppress(ValueError):
        json.loads(start, object_pairs_hook=look, strict=False)
    if repeated:
        raise InputError(f"A JSON record has the key {quoted(repeated[0])} twice. Rename one of them.")


def _records(value: Any, notes: list[Note]) -> list[Any]:
    if isinstance(value, list):
        return _from_rows(value[0], value[1:]) if value and _are(value, list) else value
    if _are([value.get("columns"), value.get("data")], list) and _are(value["data"], list):
        return _from_rows(value["columns"], value["data"])
    parts = list(value.values())
    tables = sorted(_lists_of_records(value, ""), key=lambda table: -len(table[1]))
    if "schema" in value and isinstance(value.get("data"), list):
        tables = [("data", value["data"])]
    if len(tables) > 1 and len(tables[0][1]) < 3 * len(tables[1][1]):
        first, second = (quoted(key) for key, _ in tables[:2])
        raise InputError(
            f"The JSON holds several lists of records, such as {first} and {second}. Save one alone."
        )
    if tables:
        notes.append(Note(f"The records under {quoted(tables[0][0])} were read."))
        return tables[0][1]
    if parts and _are(parts, list) and len(set(map(len, parts))) == 1:
        return _from_rows(list(value), list(zip(*parts, strict=True)))
    if parts and _are(parts, dict):
        # pandas writes columns that are keyed by row number; anything else is records keyed by an ID.
        if all(key.isdecimal() for key in parts[0]) and all(part.keys() == parts[0].keys() for part in parts):
            return _from_rows(list(value), [[part[key] for part in parts] for key in parts[0]])
        return parts
    return [value]


def _are(values: list[Any], kind: type) -> bool:
    return set(map(type, values)) <= {kind}


def _lists_of_records(value: dict[str, Any], prefix: str) -> Iterator[tuple[str, list[Any]]]:
    for key, part in value.items():
        if isinstance(part, list) and part and _are(part, dict):
            yield prefix + key, part
        elif isinstance(part, dict) and not prefix:
            yield from _lists_of_records(part, f"{key}.")


def _from_rows(names: list[Any], rows: list[Any]) -> list[Any]:
    names = [*map(str, names)]
    if len(set(names)) < len(names) or any(len(row) != len(names) for row in rows):
        raise InputError("The JSON's rows need a first row of distinct names, and one value for each name.")
    return [dict(zip(names, row, strict=True)) for row in rows]


def _columns(records: list[Any], prefix: str) -> Iterator[RawColumn]:
    """An object inside a record gives a column for each of its keys, named `outer.inner`."""
    if not _are(records, dict):
        number = next(number for number, record in enumerate(records, 1) if not isinstance(record, dict))
        raise InputError(f"Record {number} of the JSON is not an object of names and values.")
    keys, cells = _cells(records)
    if (coded := _coded(cells.ravel())) is not None:
        for key, codes in zip(keys, coded[0].reshape(cells.shape).T, strict=True):
            renumbered, used = pd.factorize(codes)
            yield typed_column(prefix + key, renumbered, [coded[1][code] for code in used.tolist()])
        return
    for key, values in zip(keys, cells.T, strict=True):
        if set(map(type, values)) - {type(None)} == {dict}:
            yield from _columns([value or {} for value in values], f"{prefix}{key}.")
        else:
            yield series_column(prefix + key, pd.Series(values, dtype=object, copy=False))


def _cells(records: list[dict[str, Any]]) -> tuple[list[str], np.ndarray]:
    def table(keys: list[str], rows: Iterator[Any]) -> tuple[list[str], np.ndarray]:
        check_shape(len(records), len(keys))
        cells = np.fromiter(chain.from_iterable(rows), object, len(records) * len(keys))
        return keys, cells.reshape(len(records), len(keys))

    keys = list(records[0]) if records else []
    if len(keys) > 1 and set(map(len, records)) == {len(keys)}:
        with suppress(KeyError):
            return table(keys, map(itemgetter(*keys), records))
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    return table(keys, (map(record.get, keys) for record in records))


def _coded(cells: np.ndarray) -> tuple[np.ndarray, list[Any]] | None:
    """All cells in one pass, in the order they lie in memory. None where that cannot tell them apart."""
    index: defaultdict[Any, int] = defaultdict(count().__next__)
    try:
        codes = np.fromiter(map(index.__getitem__, cells), np.int32, len(cells))
    except TypeError:  # A list or an object.
        return None
    # As a key, true is the same as 1.
    if (0 in index or 1 in index) and bool in set(map(type, cells)):
        return None
    return codes, list(index)
