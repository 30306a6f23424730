"""Codes and phrases that stand for no answer."""

import re
from collections import Counter

import numpy as np

from sigcat._preparing.draft import Draft
from sigcat._preparing.field import Field
from sigcat._preparing.roles import MOST_CATEGORIES, Role
from sigcat._preparing.words import DECLINED, PERHAPS_DECLINED
from sigcat._reading import counted, listed, quoted

KIND = "non-answers made blank"
_CODE = re.compile(r"-[1789]|-?(?:9+[5-9]|8+8|7+7|6+6)|-[5]+5")
_LONGEST_CODE = 10
_DASHES = {"-", "--", "---", "–", "—", ".", "#NULL!", "NULL", "null"}


def blank_non_answers(draft: Draft) -> None:
    binned = [draft.fields[name] for name, role in draft.chosen.items() if role is Role.CONTINUOUS]
    fields = draft.open(Role.CATEGORIES, Role.CONTINUOUS, Role.FREE_TEXT, Role.MANY_VALUES) + binned
    worded = [field for field in fields if len(field.words) <= MOST_CATEGORIES]
    n_columns = Counter(
        word for field in worded for word in PERHAPS_DECLINED.intersection(field.folded_words)
    )
    declined = DECLINED | {word for word, count in n_columns.items() if count >= 3}
    nines = {field.name: words for field in worded if (words := _nines_after_a_scale(field))}
    for field in fields:
        codes = refusal_codes(field) + (nines.get(field.name, []) if len(nines) >= 3 else [])
        said = _phrases(field, declined) if draft.choices.blanks == "skip" else []
        if not codes and not said:
            continue
        name, words = field.name, codes + said
        draft.blanks[name], draft.fields[name] = words, field.without(set(words))
        draft.roles[name] = draft.recognised(name)
        why = (
            "a code far off the scale stands for a refusal" if codes else "that is no answer to the question"
        )
        rows = counted(field.n_filled - draft.fields[name].n_filled, "row")
        draft.decide(name, KIND, f"{listed([*map(quoted, words)])} in {rows} counts as blank, since {why}.")


def refusal_codes(field: Field) -> list[str]:
    """The words such as -99 or 999 that lie far from all the column's other values."""
    is_code = np.array([len(word) <= _LONGEST_CODE and bool(_CODE.fullmatch(word)) for word in field.words])
    if not is_code.any():
        return []
    codes = {float(field.words[i]): field.words[i] for i in np.flatnonzero(is_code)}
    others = field.numbers[~is_code & ~np.isnan(field.numbers)]
    if not len(others):
        # Among words a code is one, unless all that the column holds is such numbers.
        return [word for code, word in codes.items() if abs(code) > 9] if not is_code.all() else []
    scale = set(others.tolist())
    # From the inside out: a 99 that belongs to the ages widens the scale against which 999 is judged.
    refusals = []
    for code in sorted(codes, key=abs):
        # Among ages, one or two of 99 are old people.
        is_rare = field.counts[field.words.index(codes[code])] < max(3, 0.01 * field.n_filled)
        is_age = 0 < code < 100 and min(scale) >= 10 and is_rare
        if _is_far(code, min(scale), max(scale), len(scale)) and not is_age:
            refusals.append(codes[code])
        else:
            scale.add(code)
    # -1 to -9 are codes only beside a scale that has no negative values of its own.
    return [word for word in refusals if not (-10 < float(word) < 0 and min(scale) < 0)]


def _nines_after_a_scale(field: Field) -> list[str]:
    """8 and 9 after a scale from 1 to 5 may be real counts in one column, but hardly in several."""
    if "9" not in field.words or len(field.words) > 8:
        return []
    scale = set(field.words) - {"8", "9"}
    is_scale = {"1", "2"} <= scale <= set("12345") and field.sample["9"] >= 2
    return [word for word in field.words if word not in scale] if is_scale else []


def _is_far(code: float, low: float, high: float, n_values: int) -> bool:
    span = high - low
    if code > 0:
        is_below = code < low / 10 or code < min(low - 1.5 * span, low / 1.5)
        return n_values >= 2 and (is_below or code > max(high + 1.5 * span, 3 * high))
    if code == -1:
        return n_values >= 3 and low == 1
    if code > -10:
        return n_values >= 2 and low >= 0
    return low >= 0 or code < min(low - 1.5 * span, 3 * low)


def _phrases(field: Field, declined: frozenset[str]) -> list[str]:
    if field.is_numeric:
        words = [field.words[i] for i in np.flatnonzero(np.isnan(field.numbers))[:MOST_CATEGORIES]]
        field = Field(field.name, words, field.codes[:0])
        declined = declined | PERHAPS_DECLINED | {"null"} | _DASHES
    if len(field.words) > 10 * MOST_CATEGORIES:
        return []
    return [word for word, key in zip(field.words, field.folded_words, strict=True) if key in declined]
