"""Giving each number one spelling: 3, 3.0 and 3,0 are all `3`."""

import re
from collections import Counter
from collections.abc import Sequence

_SPACES = " '\u00a0\u202f’"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_LIST_OF_CODES = re.compile(r"\d+(,\d+){2,}")
_QUANTITY = re.compile(r"([$€£¥₹]?)\s?(-?\d[\d.,]{0,30})\s?([%$€£]|[a-zA-Zµ°][a-zA-Z/²]{0,7}|)")
_PLAIN = re.compile(r"[-+]?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d{1,2})?", re.ASCII)


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    # Leading zeros are left out: 007 is a code, and not the same as 7.
    whole = rf"0|(?=[{mark}]\d)|[1-9]\d*|[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    return re.compile(rf"([-−]?)({whole})(?:[{mark}](\d+))?([eE][-+]?\d{{1,2}}(?<=[-+]\d\d))?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def as_number(word: str) -> float:
    """The value of a number as `read_table` spells it, or NaN."""
    return float(word) if len(word) < 100 and _PLAIN.fullmatch(word) else float("nan")


def respelled(word: str, mark: str) -> str | None:
    """`word` with a decimal point and no needless zeros, or None if it is no number with this mark."""
    match = _PATTERNS[mark].fullmatch(word if word.isascii() else word.translate(_FULL_WIDTH))
    if not match:
        return None
    sign, whole, fraction, exponent = match.groups("")
    digits = ((re.sub(r"\D", "", whole) or "0") + "." + fraction).rstrip("0").rstrip(".")
    number = "-" + digits if sign and digits != "0" else digits
    # Digits past the fifteenth are the noise of binary fractions: 88.09999999999999 is 88.1.
    is_noisy = "." in number and len(number.replace(".", "").lstrip("-0")) > 15
    return f"{float(number + exponent):.15g}" if exponent or is_noisy else number


def marked(words: Sequence[str]) -> list[str]:
    """The words that may be numbers in need of respelling."""
    numeric = (word for word in words if word[:1].isdecimal() or word[:1] in "-−－.")
    return [word for word in numeric if not (word.isdecimal() and word.isascii())]


def evident_mark(words: Sequence[str]) -> str | None:
    """The decimal mark under which more of the words are numbers, if there is one."""
    points, commas = (sum(bool(pattern.fullmatch(word)) for word in words) for pattern in _PATTERNS.values())
    return None if points == commas else "." if points > commas else ","


def quantities(words: Sequence[str]) -> list[float]:
    """The values of `56 kg`, `$1,200` or `45%` where nearly all words share that unit, and NaN elsewhere."""
    sample = words[:: max(1, len(words) // 200)]
    units = Counter((match[1], match[3]) for match in map(_QUANTITY.fullmatch, sample) if match)
    if not units or max(units.values()) < 0.8 * len(sample):
        return [float("nan")] * len(words)
    [(unit, _)] = units.most_common(1)
    matches = map(_QUANTITY.fullmatch, words)
    amounts = [match[2] if match and (match[1], match[3]) == unit else "" for match in matches]
    mark = evident_mark(amounts) or "."
    return [as_number(respelled(amount, mark) or "") for amount in amounts]


def is_multiple_choice(words: Sequence[str]) -> bool:
    """Whether `1,2` stands beside `1,2,5`, and so means two ticked boxes."""
    return any(_LIST_OF_CODES.fullmatch(word) and not respelled(word, ".") for word in words)
