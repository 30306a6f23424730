"""How the reader refuses a file, and how it says what it decided."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sigcat._text import for_terminal, shorten

MAX_UNPACKED_BYTES = 2**30
MAX_COLUMNS = 20_000
MAX_CELL_LENGTH = 100_000
MAX_LINE_LENGTH = 20_000_000
MAX_CELLS = 500_000_000

_QUOTED = r"(?<!\w)'.*?'(?!\w)"
_FLAG_VALUE = r"-?\d+(?:\.\d+)?|auto|keep|merge|skip|category|utf\S+\w"
_QUOTED_OR_FLAG = re.compile(
    rf"{_QUOTED}|(?<![\w-])--(?P<name>[a-z]+(?:-[a-z]+)*)(?: (?P<value>(?:{_FLAG_VALUE})\b|{_QUOTED}))?"
)


class InputError(ValueError):
    """The input cannot be used; the message says why and what to do."""


@dataclass(frozen=True)
class Note:
    """A decision that the user should hear of. `column` is set when the text may quote that column."""

    text: str
    column: str | None = None


def check_unpacked_size(n_bytes: int) -> None:
    if n_bytes > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The input unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes. "
            "If it really is that large, save it as a plain CSV file."
        )


def check_shape(n_rows: int, n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise InputError(f"The table has {n_columns:,} columns; the limit is {MAX_COLUMNS:,}.")
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(f"The table has more than the limit of {MAX_CELLS:,} cells.")


def long_cell(place: str) -> InputError:
    return InputError(f"{place} has a cell longer than the limit of {MAX_CELL_LENGTH:,} characters.")


def quoted(text: object) -> str:
    """A name or value as messages show it."""
    return f"'{shorten(for_terminal(text), 70)}'"


def listed(items: Sequence[object], most: int = 5) -> str:
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def with_keywords(message: str) -> str:
    """Messages name the command's flags; a caller in Python needs the keyword arguments."""

    def keyword(match: re.Match[str]) -> str:
        if match["name"] is None:
            return match[0]
        name, value = match["name"].replace("-", "_"), match["value"]
        if value is None:
            return f"`{name}`"
        return f"{name}={value!r}" if value[0].isalpha() else f"{name}={value}"

    return _QUOTED_OR_FLAG.sub(keyword, message)
