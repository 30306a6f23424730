"""Giving each number one spelling: 3, 3.0 and 3,0 are all `3`."""

import re
from collections.abc import Sequence

_SPACES = " '\u00a0\u202f’"
_LIST_OF_CODES = re.compile(r"\d+(,\d+){2,}")
_PLAIN = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d{1,2})?", re.ASCII)


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    # Leading zeros are left out: 007 is a code, and not the same as 7.
    whole = rf"0|[1-9]\d*|[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    return re.compile(rf"([-−]?)({whole})(?:[{mark}](\d+))?([eE][-+]?\d{{1,2}}(?<=[-+]\d\d))?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def as_number(word: str) -> float:
    """The value of a number as `read_table` spells it, or NaN."""
    return float(word) if len(word) < 100 and _PLAIN.fullmatch(word) else float("nan")


def respelled(word: str, mark: str) -> str | None:
    """`word` with a decimal point and no needless zeros, or None if it is no number with this decimal mark."""
    match = _PATTERNS[mark].fullmatch(word)
    if not match:
        return None
    sign, whole, fraction, exponent = match.groups("")
    digits = (re.sub(r"\D", "", whole) + "." + fraction).rstrip("0").rstrip(".")
    number = "-" + digits if sign and digits != "0" else digits
    return f"{float(number + exponent):.15g}" if exponent else number


def marked(words: Sequence[str]) -> list[str]:
    """The words whose reading may depend on the decimal mark."""
    return [word for word in words if not word.isdecimal() and (word[:1].isdecimal() or word[:1] in "-−")]


def evident_mark(words: Sequence[str]) -> str | None:
    """The decimal mark under which more of the words are numbers, if there is one."""
    points, commas = (sum(bool(pattern.fullmatch(word)) for word in words) for pattern in _PATTERNS.values())
    return None if points == commas else "." if points > commas else ","


def is_multiple_choice(words: Sequence[str]) -> bool:
    """Whether `1,2` stands beside `1,2,5`, and so means two ticked boxes."""
    return any(_LIST_OF_CODES.fullmatch(word) and not respelled(word, ".") for word in words)
