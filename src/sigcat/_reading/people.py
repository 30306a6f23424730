"""Rows that are not separate people: a block that was pasted again, and a row for each person and item."""

import re
from dataclasses import replace
from itertools import combinations
from unicodedata import normalize

import numpy as np
import pandas as pd

from sigcat._reading.grid import MISSING, RawColumn, distinct
from sigcat._reading.problems import InputError, Note, check_shape, listed, quoted
from sigcat._reading.values import spelling_key
from sigcat._reading.vocabulary import patterns

_RUN, _MOST_BLOCKS = 12, 20  # the rows in a run that is looked for again
_BEYOND_CHANCE = 12  # in log odds
_LEAST_PATTERNS = 20
_LEAST_PEOPLE, _LEAST_ITEMS, _MOST_COLUMNS = 8, 3, 30
_TELLING_PAIRS, _MOST_REPEATS = 20, 0.02  # repeats of a person and item: those expected, and the share seen
_FEW_ANSWERS, _ROWS_PER_ANSWER = 12, 5
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def pasted_rows(table: pd.DataFrame) -> np.ndarray:
    """Whether each row is a copy. Answers repeat by chance, but not in a long run, nor each exactly twice."""
    keys = np.zeros(len(table), np.uint64)
    for _, column in table.items():
        if len(column.array.categories) < len(table):  # Rows may have been numbered afterwards.
            keys = keys * _MULTIPLIER + (column.array.codes.astype(np.int64) + 1).astype(np.uint64)
    kinds, is_copy = pd.factorize(keys)[0], np.zeros(len(table), bool)
    counts = np.bincount(kinds)
    if not _RUN < len(counts) <= len(table) - _RUN:
        return is_copy
    for offset, seeds in _repeated_runs(kinds, np.log(len(table) / counts)[kinds]):
        is_same = np.append(np.zeros(offset, bool), kinds[offset:] == kinds[:-offset])
        stretch = np.cumsum(~is_same)
        is_copy |= is_same & np.isin(stretch, stretch[seeds])
    if len(counts) >= _LEAST_PATTERNS and np.gcd.reduce(counts) == 2 and 2 * is_copy.sum() < len(table):
        return pd.Series(kinds).groupby(kinds).cumcount().to_numpy() % 2 == 1  # pasted, and then sorted
    return is_copy


def _repeated_runs(kinds: np.ndarray, surprise: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """The distances at which runs of rows come again against all odds, and the rows where they start."""
    keys = np.zeros(len(kinds) - _RUN + 1, np.uint64)
    for lag in range(_RUN):
        keys = keys * _MULTIPLIER + kinds[lag : lag + len(keys)].astype(np.uint64)
        # In a sorted table, a row like its neighbours is no surprise.
        surprise[lag + 1 :][kinds[lag + 1 :] == kinds[: -lag - 1]] = 0
    runs = pd.factorize(keys)[0]
    offsets = np.arange(len(runs)) - np.unique(runs, return_index=True)[1][runs]
    offsets *= np.convolve(surprise, np.ones(_RUN), "valid") > 2 * np.log(len(kinds)) + _BEYOND_CHANCE
    blocks = np.unique(offsets[offsets > 0])[:_MOST_BLOCKS]
    return [(offset, np.flatnonzero(offsets == offset)) for offset in blocks]


def widened(columns: list[RawColumn], notes: list[Note]) -> tuple[list[RawColumn], np.ndarray] | None:
    """A long table with a row for each person and a column for each item, and each person's first row."""
    keys = _person_and_item(columns)
    if keys is None:
        return None
    person, item = keys
    others = [column for column in columns if column.name not in (person.name, item.name)]
    personal = [column for column in others if _is_fixed(column, person)]
    varying = [c for c in others if not (_is_fixed(c, person) or _is_fixed(c, item))]
    answers = [c for c in varying if len(c.words) <= max(_FEW_ANSWERS, len(c.codes) / _ROWS_PER_ANSWER)]
    layout = f"The table seems to have a row for each {quoted(person.name)} and {quoted(item.name)}"
    if not answers or any(patterns.COUNT.fullmatch(column.name.casefold()) for column in varying):
        return None
    if len(answers) > 1:
        if person.name != columns[0].name and not patterns.PERSON.search(person.name.casefold()):
            return None  # An experiment's design also gives each row its own pair.
        names = listed([quoted(column.name) for column in answers], 3)
        text = f"{layout}, but several columns of answers ({names}). Each row was taken for another person"
        notes.append(Note(f"{text}; if that is wrong, save the table with a row for each person."))
        return None
    [answer] = answers
    if blank := [np.argmax(key.codes == key.words.index("")) + 1 for key in keys if "" in key.words]:
        raise InputError(f"{layout}, but row {blank[0]} lacks one. Fill it in, or give --keep-rows.")
    check_shape(len(person.words), len(item.words))
    cells = np.full((len(item.words), len(person.words)), len(answer.words))
    cells[item.codes, person.codes] = answer.codes
    if len(clashes := np.flatnonzero(cells[item.codes, person.codes] != answer.codes)):
        raise InputError(
            f"{layout}, but row {clashes[0] + 1} and a later one give different answers for the same pair. "
            "Keep one of them, or give --keep-rows to take each row for another person."
        )
    firsts = np.unique(person.codes, return_index=True)[1]
    wide = [
        replace(answer, name=name, codes=codes, words=[*answer.words, ""], question="").take(slice(None))
        for name, codes in zip(item.words, cells, strict=True)
    ]
    wide.sort(key=lambda column: re.sub(r"\d+", lambda digits: digits[0].zfill(20), column.name))
    text = f"{layout}, so it was read as {len(firsts):,} people with their {quoted(answer.name)} to each item"
    dropped = [quoted(c.name) for c in others if c is not answer and not any(c is own for own in personal)]
    notes.append(Note(text + f", without {listed(dropped)}" * bool(dropped) + ". --keep-rows undoes that."))
    return [column.take(firsts) for column in [person, *personal]] + wide, firsts


def _person_and_item(columns: list[RawColumn]) -> tuple[RawColumn, RawColumn] | None:
    """Two columns whose pairs of values do not repeat, although by chance many would."""
    n_rows = len(columns[0].codes)
    keys = [c for c in columns[:_MOST_COLUMNS] if _LEAST_ITEMS <= len(c.words) <= n_rows / (_LEAST_ITEMS - 1)]
    for pair in combinations(filter(None, map(_as_key, keys)), 2):
        item, person = sorted(pair, key=lambda column: len(column.words))
        if len(item.words) < _LEAST_ITEMS or len(person.words) < _LEAST_PEOPLE:
            continue
        if 2 * len(person.words) * len(item.words) < n_rows:
            continue
        n_expected = np.prod([(np.bincount(column.codes) ** 2.0).sum() for column in pair]) / n_rows**2 / 2
        most_repeats = _MOST_REPEATS * min(n_rows, 2 * n_expected)
        if n_expected >= _TELLING_PAIRS and n_rows - _n_pairs(*pair) <= most_repeats:
            names = [column.name.casefold() for column in (item, person)]
            is_swapped = patterns.PERSON.search(names[0]) or patterns.ITEM.search(names[1])
            return (item, person) if is_swapped and not patterns.ITEM.search(names[0]) else (person, item)
    return None


def _as_key(column: RawColumn) -> RawColumn | None:
    """With one spelling for each person or item; None if it is often blank."""
    first: dict[str, str] = {}
    keys = (spelling_key(normalize("NFKC", word), "auto") for word in column.words)
    spelled = (
        "" if w in MISSING else first.setdefault(k, w) for k, w in zip(keys, column.words, strict=True)
    )
    renumbered, words = distinct(spelled)
    codes = renumbered[column.codes]
    is_blank = np.array([not word for word in words])[codes]
    return None if is_blank.mean() > _MOST_REPEATS else replace(column, codes=codes, words=words)


def _n_pairs(first: RawColumn, second: RawColumn) -> int:
    return len(pd.unique(first.codes.astype(np.int64) * len(second.words) + second.codes))


def _is_fixed(column: RawColumn, within: RawColumn) -> bool:
    return _n_pairs(column, within) == len(within.words)
