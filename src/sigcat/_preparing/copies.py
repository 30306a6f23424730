"""Columns that say nothing new: the same question stored twice, recoded, or added up."""

import re
from collections import defaultdict

import numpy as np

from sigcat._preparing.draft import Draft
from sigcat._preparing.field import Field
from sigcat._preparing.roles import Role
from sigcat._preparing.words import name_words, phrases
from sigcat._reading import counted, quoted

_LEAST_ROWS = 20
_LAST_COLUMNS = 12
_MOST_ITEMS = 300
_MOST_TOTALS = 60
_SAMPLE_ROWS = 2000
_SUFFIX = re.compile(r"(.+)[ _.-]+\(?[^\W\d_]+\d?\)?")
_TOTAL = phrases(
    """total, tot, sum, score, mean, avg, average, index, scale, summe, gesamt, mittelwert, somme, moyenne,
    suma, puntaje, puntuación, promedio, soma, média, totale, punteggio, totaal, wynik, сумма, балл, toplam"""
)


def leave_out_copies(draft: Draft) -> None:
    """Columns may also agree because the clusters are sharp, so their names or kinds must show a copy too."""
    fields = [field for field in draft.open(Role.CATEGORIES, Role.CONTINUOUS) if _can_tell(field)]
    alike = defaultdict(list)
    for field in fields:
        alike[len(field.words), field.n_filled, np.sort(field.counts).tobytes()].append(field)
    same = defaultdict(list)
    for field in (field for group in alike.values() if len(group) > 1 for field in group):
        same[field.pattern].append(field)
    for group in (group for group in same.values() if 2 <= len(group) <= 4):
        # Words are kept rather than their codes.
        original, *others = sorted(group, key=lambda field: field.is_numeric)
        for field in others:
            is_coded = field.is_numeric != original.is_numeric and len(field.words) > 2 and len(fields) > 4
            if is_coded or _are_namesakes(field.name, original.name):
                draft.leave_out(field.name, Role.REPEATED, f"it says the same as {quoted(original.name)}")
    _leave_out_recodings(draft, [field for field in fields if draft.is_open(field.name)])


def _can_tell(field: Field) -> bool:
    """Whether enough rows share answers for two columns not to agree by chance."""
    n_repeats = field.n_filled - len(field.words)
    return n_repeats >= _LEAST_ROWS and field.n_filled - field.counts.max() >= 5


def _are_namesakes(first: str, second: str) -> bool:
    """`sex` and `sex_code`, or `sex_code` and `sex_label`; but not `item_a` and `item_b`."""
    if (
        _stem(first) == second
        or _stem(second) == first
        or f"{first} (2)" == second
        or f"{second} (2)" == first
    ):
        return True
    endings = {name_words(name)[-1] for name in (first, second)}
    return _stem(first) == _stem(second) != "" and bool(endings & {"code", "label", "num", "text", "value"})


def _stem(name: str) -> str:
    match = _SUFFIX.fullmatch(name[-200:])
    return name[:-200] + match[1] if match else ""


def _leave_out_recodings(draft: Draft, fields: list[Field]) -> None:
    """`age_group` beside `age`; and what an analyst appended to an export, under any name."""
    by_name = {field.name: field for field in fields}
    appended = fields[-_LAST_COLUMNS:] if draft.is_export else []
    for field in fields:
        sources = [by_name[stem]] if (stem := _stem(field.name)) in by_name else []
        if field in appended and " " not in field.name and field.name not in draft.reading.platform_ids:
            earlier = fields[: fields.index(field)]
            sources += [source for source in earlier if len(source.words) <= 12 and field.n_filled >= 100]
        for source in sources:
            if draft.is_open(source.name) and _is_recoding(field, source):
                draft.leave_out(field.name, Role.REPEATED, f"it is a recoding of {quoted(source.name)}")
                break


def _is_recoding(field: Field, source: Field) -> bool:
    if len(source.words) <= len(field.words) or field.counts.max() > 0.9 * field.n_filled:
        return False
    if not 0.8 * source.n_filled <= field.n_filled <= 1.1 * source.n_filled:
        return False
    both = (source.codes >= 0) & (field.codes >= 0)
    recoded = np.zeros(len(source.words), field.codes.dtype)
    recoded[source.codes[both]] = field.codes[both]
    n_repeats = np.count_nonzero(both) - len(source.words)
    return n_repeats >= 2 * _LEAST_ROWS and bool((recoded[source.codes[both]] == field.codes[both]).all())


def leave_out_totals(draft: Draft) -> None:
    """A sum or mean of three or more ratings, some of which may be reversed."""
    numeric = [field for field in draft.open(Role.CATEGORIES, Role.CONTINUOUS) if field.is_numeric]
    if len(numeric) > _MOST_ITEMS:
        return
    numeric = [field for field in numeric if field.n_filled >= 0.5 * len(field) and len(field.words) > 1]
    totals = [field for field in numeric if _may_be_total(field)][-_MOST_TOTALS:]
    items = [field for field in numeric if not _may_be_total(field)]
    if not totals or len(items) < 3:
        return
    rows = slice(None, None, max(1, len(items[0]) // _SAMPLE_ROWS))
    ratings = np.column_stack([np.append(field.numbers, np.nan)[field.codes[rows]] for field in items])
    # With many blanks few rows are complete, and a blank often adds nothing to a sum.
    is_complete = ~np.isnan(ratings).any(axis=1)
    is_usable = is_complete if is_complete.sum() >= len(items) + _LEAST_ROWS else np.ones_like(is_complete)
    ratings = np.column_stack([np.nan_to_num(ratings), np.ones(len(ratings))])
    for field in totals:
        total = np.append(field.numbers, np.nan)[field.codes[rows]]
        used = is_usable & np.isfinite(total)
        if used.sum() >= len(items) + _LEAST_ROWS and (n_items := _n_added(ratings[used], total[used])):
            because = f"it is the sum or mean of {counted(n_items, 'other column')}, which would count twice"
            draft.leave_out(field.name, Role.COMPUTED, because)


def _may_be_total(field: Field) -> bool:
    if len(field.words) > 11:
        return True
    values = field.numbers[~np.isnan(field.numbers)]
    words = name_words(field.name)
    is_named = len(words) <= 4 and bool(_TOTAL.intersection(words)) and not words[-1].isdecimal()
    return len(field.words) > 3 and (is_named or values.max() > 10 or bool((values % 1).any()))


def _n_added(ratings: np.ndarray, total: np.ndarray) -> int:
    if not 0 < np.abs(total).max() < 1e12 or not total.std():
        return 0
    weights = np.linalg.lstsq(ratings, total, rcond=None)[0]
    sizes = np.abs(weights[:-1])
    added = sizes[sizes > 0.2 * sizes.max()]
    is_exact = (ratings @ weights - total).std() < 0.05 * total.std()
    return len(added) if is_exact and len(added) >= 3 and added.min() > 0.8 * added.max() else 0
