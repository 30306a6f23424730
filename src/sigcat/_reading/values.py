"""Deciding which cells of a column are the same answer."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import filterfalse
from typing import NamedTuple

import numpy as np
import pandas as pd

from sigcat._reading import numbers
from sigcat._reading.grid import MISSING, RawColumn, distinct
from sigcat._reading.options import Case, Options
from sigcat._reading.problems import Note, listed, quoted

_SHORT_WORDS = {"no", "ok", "ja", "si", "sí", "sì", "da", "да"}
# Up to two characters, genotypes (AaBb), ratings (Aaa) and short codes with a digit (Ba1).
_CODE = re.compile(r"\S\S?|(?:(\w)\1){2,4}|(\w)\2\2|(?=.*\d)\S{3,4}")
_STRAIGHT_QUOTES = str.maketrans("‘’“”", "''\"\"")


def spelling_key(word: str, case: Case) -> str:
    """What the spellings of one answer have in common."""
    spaced = " ".join(word.split())
    spaced = spaced if spaced.isascii() else spaced.translate(_STRAIGHT_QUOTES)
    folded = spaced.casefold()
    if case == "keep" or (case == "auto" and folded not in _SHORT_WORDS and _CODE.fullmatch(folded)):
        return spaced
    return folded


class UsualMark(NamedTuple):
    """The decimal mark that a file's unambiguous numbers show, or else the one that suits its delimiter."""

    mark: str
    is_shown: bool


def usual_decimal_mark(columns: list[RawColumn], delimiter: str) -> UsualMark:
    samples = (_in_doubt(column.words[:1000], column) for column in columns)
    decimals = (words for words in samples if not numbers.is_dotted_text(words, expects_points=False))
    marks = [numbers.evident_mark(words) for words in decimals if not numbers.are_ticks(words)]
    if marks.count(",") == marks.count("."):
        return UsualMark("," if delimiter == ";" else ".", is_shown=False)
    return UsualMark(max(",.", key=marks.count), is_shown=True)


def answers(column: RawColumn, options: Options, usual: UsualMark, notes: list[Note]) -> pd.Categorical:
    """The column with one spelling for each answer, and NaN for the missing ones."""
    signed = {} if column.labels else numbers.bracketed_negatives(column.words)
    if signed and column.exact.isdisjoint(signed) and options.missing_words.isdisjoint(signed):
        notes.append(
            Note(f"In {quoted(column.name)}, {quoted(min(signed))} was read as negative.", column.name)
        )
        column = replace(column, words=[signed.get(word, word) for word in column.words])
    words = _respell_numbers(column, options.decimal, usual, notes)
    absent = {"", *options.missing_words, *column.missing, *(MISSING - column.exact)}
    if words is not column.words or not absent.isdisjoint(words):
        words = [
            "" if written in absent or word in absent else word
            for written, word in zip(column.words, words, strict=True)
        ]
    renumbered, words = distinct(words)
    if not column.exact.issuperset(filter(None, words)):
        counts = np.bincount(renumbered, np.bincount(column.codes, minlength=len(renumbered)))
        merged, words = distinct(_merge_spellings(column.name, words, counts, options.case, notes))
        renumbered = merged[renumbered]
    return _categorical(renumbered, words, column)


def _categorical(renumbered: np.ndarray, words: list[str], column: RawColumn) -> pd.Categorical:
    """Categories in the declared order, or else sorted. The blank word is left out."""
    index = pd.Index(words)
    order = index.argsort()
    if column.order:
        ranks = {word: rank for rank, word in enumerate(column.order)}
        order = np.array(sorted(order, key=lambda position: ranks.get(words[position], len(ranks))))
    order = order[(index != "")[order]]
    positions = np.full(len(words), -1, np.int32)
    positions[order] = np.arange(len(order))
    dtype = pd.CategoricalDtype(index[order], bool(column.order))
    return pd.Categorical.from_codes(positions[renumbered][column.codes], dtype=dtype, validate=False)


def _in_doubt(words: list[str], column: RawColumn) -> list[str]:
    return numbers.marked(list(filterfalse(column.exact.__contains__, words)))


def _respell_numbers(
    column: RawColumn, decimal: str | None, usual: UsualMark, notes: list[Note]
) -> list[str]:
    marked = _in_doubt(column.words, column)
    if not marked:
        return column.words
    if decimal is None and any("," in word for word in marked) and numbers.are_ticks(column.words):
        if all(word.count(",") < 2 for word in marked):
            text = f"In {quoted(column.name)}, numbers with a comma were read as two ticked options."
            notes.append(Note(f"{text} If they are decimals, give --decimal ','."))
        return column.words
    if numbers.is_dotted_text(column.words, expects_points=(decimal or usual.mark) == ","):
        return column.words
    if decimal is None and numbers.are_versions(marked):
        text = (
            f"In {quoted(column.name)}, values were kept as written, like version numbers, so that 1.10 is "
            "not 1.1. If they are decimals, give the mark with --decimal."
        )
        notes.append(Note(text, column.name))
        return column.words
    mark = decimal or numbers.evident_mark(marked)
    if mark is None:
        has_only_points = not any("," in word for word in marked) and _has_no_rival(column)
        mark = "." if has_only_points and not usual.is_shown else usual.mark
        doubtful = [word for word in marked if numbers.respelled(word, ".") != numbers.respelled(word, ",")]
        if doubtful and (usual.mark == "," or "," in doubtful[0]):
            text = f"In {quoted(column.name)}, {quoted(doubtful[0])} was read as "
            text += f"{numbers.respelled(doubtful[0], mark)}. If that is wrong, give the decimal mark with"
            notes.append(Note(f"{text} --decimal.", column.name))
    other = "." if mark == "," else ","
    spellings = {w: numbers.respelled(w, mark) or numbers.respelled(w, other) or w for w in marked}
    return [spellings.get(word, word) for word in column.words]


def _has_no_rival(column: RawColumn) -> bool:
    """With thousands points, 1.250 would stand among plain hundreds; alone it is taken as written."""
    return not any(word.isdecimal() and len(word) == 3 for word in column.words)


def _merge_spellings(
    name: str, words: list[str], counts: np.ndarray, case: Case, notes: list[Note]
) -> list[str]:
    """Replace each word by the commonest spelling of its answer."""
    loose_keys = [spelling_key(word, "merge") for word in words]
    if len(set(loose_keys)) == len(words):
        return words
    alike: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for position in sorted(range(len(words)), key=lambda position: (-counts[position], words[position])):
        alike[loose_keys[position]][spelling_key(words[position], case)].append(words[position])
    merged = [group for groups in alike.values() for group in groups.values() if len(group) > 1]
    apart = [[group[0] for group in groups.values()] for groups in alike.values() if len(groups) > 1]
    if merged:
        text = f"In {quoted(name)}, merged {_examples(merged)}. "
        text += "To tell upper from lower case, give --case keep."
        notes.append(Note(text, name))
    if apart and case == "auto":
        text = (
            f"In {quoted(name)}, kept {_examples(apart)} apart, since case may matter in short codes. "
            "To merge them, give --case merge."
        )
        notes.append(Note(text, name))
    commonest = {word: group[0] for group in merged for word in group}
    return [commonest.get(word, word) for word in words]


def _examples(groups: list[list[str]]) -> str:
    return listed([" / ".join(map(quoted, group[:4])) for group in groups], 4)
