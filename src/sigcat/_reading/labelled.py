"""SPSS, Stata and SAS files, whose codes come with labels."""

import datetime
import io
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from sigcat._reading import labelled_headers
from sigcat._reading.cell_types import cell_text, typed_column
from sigcat._reading.decoding import decoder_for
from sigcat._reading.grid import RawColumn, RawTable, trimmed
from sigcat._reading.options import Options
from sigcat._reading.problems import InputError, Note, quoted

_PROGRAMS = {"sav": "SPSS", "dta": "Stata", "sas7bdat": "SAS"}
# Every byte is a character in Latin-1, so text that is read in it can be decoded afterwards.
_BYTES = "iso-8859-1"
_FIRST_CELLS = 1000


def read_labelled(
    stream: IO[bytes], kind: str, path: Path | None, options: Options, notes: list[Note]
) -> RawTable:
    import pyreadstat

    is_undecoded = bool(options.encoding) or labelled_headers.lacks_encoding(stream, kind)
    try:
        try:
            frame, meta = _load(stream, kind, _BYTES if is_undecoded else None)
        except (UnicodeError, pyreadstat.ReadstatError) as error:
            if is_undecoded or not (isinstance(error, UnicodeError) or _concerns_encoding(error)):
                raise
            is_undecoded = True
            frame, meta = _load(stream, kind, _BYTES)
        labels = meta.variable_value_labels
        if kind == "sas7bdat":
            labels = _catalog_labels(path, meta, _BYTES if is_undecoded else None, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # pyreadstat lets through whatever its conversions raise.
        raise InputError(f"The {_PROGRAMS[kind]} file is damaged or cut short ({quoted(error)}).") from error
    coded = {name: pd.factorize(frame[name]) for name in frame}
    decode: Callable[[Any], Any] = lambda value: value  # noqa: E731
    if is_undecoded:
        texts = [*coded, *meta.column_labels, *(text for known in labels.values() for text in known.values())]
        texts += [value for _, values in coded.values() if values.dtype.kind not in "fi" for value in values]
        decode = decoder_for([text for text in texts if isinstance(text, str)], options.encoding, notes)
    columns = [
        _column(name, codes, values.tolist(), labels.get(name, {}), meta, decode, options.missing_words)
        for name, (codes, values) in coded.items()
    ]
    weight = labelled_headers.weight_position(stream, kind, meta)
    return RawTable(columns, declared_weight=None if weight is None else columns[weight].name)


def _concerns_encoding(error: Exception) -> bool:
    return any(word in str(error).lower() for word in ("encoding", "character set", "convert"))


def _load(stream: IO[bytes], kind: str, encoding: str | None) -> tuple[Any, Any]:
    import pyreadstat

    # In a DataFrame, pyreadstat leaves the blanks of Stata's integer columns unset after a tagged one.
    form = "dict" if kind == "dta" else "pandas"

    def load(**settings: Any) -> tuple[Any, Any]:
        stream.seek(0)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "column .* is duplicated")
            reader = getattr(pyreadstat, f"read_{kind}")
            return reader(stream, encoding=encoding, user_missing=True, output_format=form, **settings)

    _, meta = load(metadataonly=True, disable_datetime_conversion=True)
    labelled_headers.check_size(stream, kind, meta)
    try:
        frame, meta = load()
    except (OverflowError, ValueError, pyreadstat.PyreadstatError):  # A code such as 99999999 is no date.
        frame, meta = load(disable_datetime_conversion=True)
    if kind == "dta":
        return {name: np.array(cells, object) for name, cells in frame.items()}, meta
    # A time of day would drop the whole days of a duration.
    if timed := [name for name, cells in frame.items() if cells.dtype == object and _holds_times(cells)]:
        seconds = load(usecols=timed, disable_datetime_conversion=True)[0]
        frame[timed] = seconds[timed].map(_as_duration, na_action="ignore")
    return frame, meta


def _holds_times(cells: pd.Series) -> bool:
    return any(isinstance(cell, datetime.time) for cell in cells.dropna()[:_FIRST_CELLS])


def _as_duration(seconds: float | str) -> str:
    if isinstance(seconds, str):  # a tagged missing value
        return seconds
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}".removesuffix(".000000")
    return "-" * (seconds < 0) + clock


def _catalog_labels(path: Path | None, meta: Any, encoding: str | None, notes: list[Note]) -> dict[str, Any]:
    """SAS keeps value labels in a file of their own."""
    import pyreadstat

    beside = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")] if path else []
    catalog = next(filter(Path.is_file, beside), None)
    if catalog is None or not meta.variable_to_label:
        return {}
    try:
        known = pyreadstat.read_sas7bcat(io.BytesIO(catalog.read_bytes()), encoding=encoding)[1].value_labels
    except (OSError, UnicodeError, pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        notes.append(Note(f"The value labels in {quoted(catalog.name)} cannot be read ({quoted(error)})."))
        return {}
    labels = {name: known[key] for name, key in meta.variable_to_label.items() if key in known}
    if labels:
        notes.append(Note(f"Value labels were read from {quoted(catalog.name)}."))
    return labels


def _column(
    name: str,
    codes: np.ndarray,
    values: list[Any],
    labels: dict[Any, str],
    meta: Any,
    decode: Callable[[Any], Any],
    missing_words: frozenset[str],
) -> RawColumn:
    is_single = meta.readstat_variable_types[name] == "float"
    tags = set(meta.missing_user_values.get(name, ()))  # Stata's and SAS's .a to .z
    ranges = meta.missing_ranges.get(name, ())

    def plain(value: Any) -> Any:
        if isinstance(value, str):
            return f".{value}" if value in tags else decode(value)
        return np.float32(value) if is_single and isinstance(value, float) else value

    def is_missing(value: Any) -> bool:
        comparable = (ends for ends in ranges if type(ends["lo"]) is type(ends["hi"]) is type(value))
        is_declared = value in tags or any(ends["lo"] <= value <= ends["hi"] for ends in comparable)
        return is_declared or (value in labels and cell_text(plain(value)) in missing_words)

    labels = {value: text for value, label in labels.items() if (text := trimmed(decode(label)))}
    shown = [labels[value] if value in labels else plain(value) for value in values]
    if labels:
        # A label that two codes share, or that spells another code, would make one answer of two.
        uses = Counter([*labels.values(), *(cell_text(plain(v)) for v in values if v not in labels)])
        shown = [
            f"{text} ({cell_text(plain(value))})" if value in labels and uses[text] > 1 else text
            for value, text in zip(values, shown, strict=True)
        ]
    column = typed_column(decode(name), codes, shown)
    column = replace(column, question=" ".join(decode(meta.column_names_to_labels[name] or "").split()))
    if not (labels or tags or ranges):
        return column
    words = {value: trimmed(cell_text(text)) for value, text in zip(values, shown, strict=True)}
    absent = set(filter(is_missing, values))
    labelled = {words[value] for value in values if value in labels and value not in absent}
    answers = [value for value in values if value not in absent]
    known = {v: "" if is_missing(v) else words.get(v, labels.get(v, "")) for v in [*labels, *absent]}
    return replace(
        column,
        exact=column.exact | labelled,
        missing=frozenset(words[value] for value in absent),
        order=tuple(words[value] for value in sorted(answers)) if labelled else (),
        labels={cell_text(plain(value)): word for value, word in known.items()},
    )
