"""Recognising columns that are not categories: identifiers, times, free text and measurements."""

import re
from enum import StrEnum

import numpy as np
import pandas as pd

from sigcat._reading import as_number, quantities

MOST_CATEGORIES = 250
_MOST_WHOLE_NUMBERS = 20
_MOST_FRACTIONS = 12
_NEARLY_ALL = 0.9
_SAMPLE = 2000

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?( ?(z|utc|gmt|[a-z]{2,3}t)?([+-]\d\d?(:?\d\d)?)?)?"
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?/\d\d?/\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d\.\d\d\.\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ,]+\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}"
)
_DATE = re.compile(rf"([a-z]+,? )?({_DAY})(,?[ t]{_CLOCK})?", re.IGNORECASE)
_TIME = re.compile(_CLOCK, re.IGNORECASE)
_CONTACT = re.compile(r"[^@\s]+@[^@\s]+\.\w+|\d{1,3}(\.\d{1,3}){3}")
_ID_WORDS = {
    "id",
    "uuid",
    "guid",
    "identifier",
    "mrn",
    "ssn",
    "phone",
    "zip",
    "zipcode",
    "postcode",
    "postal",
}
_WEAK_ID_WORDS = {"no", "nr", "number", "code", "key", "index", "row", "name", "respondent", "participant"}
_TIME_WORDS = {"date", "timestamp", "datetime", "dob"}


class Role(StrEnum):
    """What a column was taken for. The values appear in summary.json."""

    CATEGORIES = "categories"
    CONTINUOUS = "continuous"
    EMPTY = "empty"
    CONSTANT = "constant"
    IDENTIFIER = "identifier"
    TIMESTAMP = "timestamp"
    FREE_TEXT = "free text"
    MANY_VALUES = "too many values"
    EARLIER_RESULT = "earlier result"
    EXCLUDED = "excluded"


def numbers_of(column: pd.Series) -> np.ndarray:
    """Each category's value, or NaN where it is not a number."""
    words = column.cat.categories.tolist()
    values = np.array([as_number(word) for word in words], float)
    return np.array(quantities(words), float) if np.isnan(values).all() else values


def counts_of(column: pd.Series) -> np.ndarray:
    """How many rows hold each category."""
    return np.bincount(
        column.cat.codes.to_numpy().astype(np.intp) + 1, minlength=len(column.cat.categories) + 1
    )[1:]


def recognise(name: str, column: pd.Series, *, is_first: bool = False) -> Role:
    counts = counts_of(column)
    n_filled = int(counts.sum())
    if not n_filled:
        return Role.EMPTY
    if len(counts) == 1:
        # One answer or none is a tick box.
        return Role.CONSTANT if n_filled == len(column) else Role.CATEGORIES
    filled = column.dropna()
    sample = filled.iloc[:: max(1, n_filled // _SAMPLE)].tolist()
    name_words = set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    if len(name_words) > 4:
        name_words = set()  # A question that mentions a date or a phone is not one.
    is_varied = len(counts) > _MOST_WHOLE_NUMBERS or (
        len(counts) > 2 and len(counts) >= _NEARLY_ALL * n_filled
    )
    if _mostly(_DATE, sample) or (is_varied and (_mostly(_TIME, sample) or name_words & _TIME_WORDS)):
        return Role.TIMESTAMP
    if _mostly(_CONTACT, sample) or (is_varied and name_words & _ID_WORDS):
        return Role.IDENTIFIER
    is_named_like_id = bool(name_words & _WEAK_ID_WORDS)
    values = numbers_of(column)
    if counts[~np.isnan(values)].sum() >= 0.8 * n_filled:
        in_row_order = values[filled.cat.codes.to_numpy()]
        in_row_order = in_row_order[~np.isnan(in_row_order)]
        is_placed_like_id = is_first and bool(np.median(in_row_order) >= 1e5)
        return _numeric_role(in_row_order, is_named_like_id or is_placed_like_id)
    return _text_role(column.cat.categories, counts, len(column), is_named_like_id)


def _mostly(pattern: re.Pattern[str], sample: list[str]) -> bool:
    return sum(len(word) < 100 and bool(pattern.fullmatch(word)) for word in sample) >= _NEARLY_ALL * len(
        sample
    )


def _numeric_role(values: np.ndarray, is_likely_id: bool) -> Role:
    distinct = np.unique(values)
    n_distinct = len(distinct)
    is_whole = bool((distinct == np.round(distinct)).all())
    if is_whole and n_distinct >= _NEARLY_ALL * len(values) and n_distinct >= 8:
        is_counter = distinct[-1] - distinct[0] < 1.2 * n_distinct or bool((np.diff(values) > 0).all())
        is_serial = distinct[0] >= 1e5 and distinct[0] > distinct[-1] / 10 and n_distinct == len(values)
        if is_counter or is_serial or is_likely_id or distinct[0] >= 1e8:
            return Role.IDENTIFIER
    most = _MOST_WHOLE_NUMBERS if is_whole else _MOST_FRACTIONS
    if n_distinct > most or n_distinct > max(len(values) / 2, 11 if is_whole else 5):
        return Role.CONTINUOUS
    return Role.CATEGORIES


def _text_role(words: pd.Index, counts: np.ndarray, n_rows: int, is_named_like_id: bool) -> Role:
    n_filled, n_distinct = counts.sum(), len(counts)
    once = words[counts == 1][:_SAMPLE]
    is_prose = len(once) > 0 and np.mean([len(word.split()) for word in once]) >= 3
    n_once = np.count_nonzero(counts == 1)
    if n_once >= 0.8 * n_filled and n_distinct >= (3 if is_named_like_id or n_filled < n_rows / 4 else 8):
        return Role.FREE_TEXT if is_prose or n_filled < n_rows / 2 else Role.IDENTIFIER
    if is_prose and n_distinct > 15 and n_once > 0.7 * n_distinct:
        return Role.FREE_TEXT
    if n_distinct > MOST_CATEGORIES or (n_distinct > _MOST_WHOLE_NUMBERS and n_distinct >= n_filled / 3):
        return Role.MANY_VALUES
    return Role.CATEGORIES
