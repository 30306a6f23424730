"""From the table as read to the table that is clustered."""

import difflib
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sigcat._preparing.bins import binned, quantile_edges
from sigcat._preparing.roles import MOST_CATEGORIES, Role, counts_of, numbers_of, recognise
from sigcat._reading import Note, counted, listed, quoted

RESULT_COLUMN = re.compile(r"(cluster|probability_\d+)(_input)*")
REASONS = {
    Role.EMPTY: "it is empty",
    Role.CONSTANT: "every row has the same value",
    Role.IDENTIFIER: "it looks like an identifier",
    Role.TIMESTAMP: "it holds dates or times",
    Role.FREE_TEXT: "it looks like free text",
    Role.MANY_VALUES: "it has too many different values",
    Role.EARLIER_RESULT: "it is named like the result of an earlier clustering",
    Role.EXCLUDED: "it was excluded with --exclude",
}
_LABEL_NAMES = {"class", "label", "target", "outcome"}


class OptionError(ValueError):
    """An option does not suit this table; the message says why."""


@dataclass(frozen=True)
class Prepared:
    table: pd.DataFrame  # the columns in use, in the file's order
    edges: dict[str, list[float]]
    left_out: dict[str, Role]
    notes: list[Note]

    def in_canonical_order(self) -> pd.DataFrame:
        """Columns ordered by which rows they group, so that their names and places cannot affect a result."""

        def pattern(name: str) -> bytes:
            codes = self.table[name].cat.codes.to_numpy()
            return hashlib.blake2b(
                pd.factorize(codes)[0].astype("<i4").tobytes() + (codes < 0).tobytes()
            ).digest()

        return self.table[sorted(self.table.columns, key=pattern)]


def find_column(wanted: str, names: Sequence[str], flag: str) -> str:
    """The column that the user means: by its name, in any case if that is unambiguous, or by its number."""
    wanted = " ".join(wanted.split())
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else alike[0]
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    close = [name for name in names if wanted.casefold() in name.casefold()]
    close = close or difflib.get_close_matches(wanted, names)
    choices = listed([quoted(name) for name in close or names], 8)
    raise OptionError(
        f"{flag}: there is no column {quoted(wanted)}. "
        + (f"Did you mean {choices}?" if close else f"The columns are {choices}.")
        + " A column's number, from 1, also works.",
    )


def prepare(
    table: pd.DataFrame,
    *,
    exclude: Sequence[str] = (),
    keep: Sequence[str] = (),
    bin_: Sequence[str] = (),
    n_bins: int = 4,
) -> Prepared:
    chosen = _overrides(list(table.columns), exclude, keep, bin_)
    used, edges, notes = {}, {}, []
    left_out: dict[str, Role] = {}
    for name, column in table.items():
        role = chosen.get(name) or (
            Role.EARLIER_RESULT
            if RESULT_COLUMN.fullmatch(name)
            else recognise(name, column, is_first=name == table.columns[0])
        )
        if role is Role.CONTINUOUS:
            edges[name] = quantile_edges(column, n_bins)
            if not edges[name]:
                raise OptionError(f"--bin: {quoted(name)} does not hold two different numbers.")
            used[name] = binned(column, edges[name])
        elif role is Role.CATEGORIES:
            used[name] = _in_reading_order(column)
        else:
            left_out[name] = role
            continue
        notes += _doubts(name, column, is_chosen=name in chosen)
    notes = [*_left_out_notes(left_out), *_binned_notes(edges), *notes]
    return Prepared(pd.DataFrame(used, index=table.index), edges, left_out, notes)


def _overrides(
    names: list[str], exclude: Sequence[str], keep: Sequence[str], bin_: Sequence[str]
) -> dict[str, Role]:
    chosen: dict[str, Role] = {}
    for flag, wanted, role in [
        ("--exclude", exclude, Role.EXCLUDED),
        ("--keep", keep, Role.CATEGORIES),
        ("--bin", bin_, Role.CONTINUOUS),
    ]:
        for name in (find_column(text, names, flag) for text in wanted):
            if chosen.setdefault(name, role) is not role:
                raise OptionError(f"{quoted(name)} is given to {flag} and to another option.")
    return chosen


def _in_reading_order(column: pd.Series) -> pd.Series:
    """Numbers by value, then words in the order that puts `2 days` before `10 days`."""
    words = column.cat.categories.tolist()
    padded = [re.sub(r"\d[\d,]*", lambda digits: digits[0].zfill(20), word.casefold()) for word in words]
    order = sorted(zip(np.nan_to_num(numbers_of(column), nan=np.inf).tolist(), padded, words, strict=True))
    return column.cat.reorder_categories([word for _, _, word in order])


def _doubts(name: str, column: pd.Series, *, is_chosen: bool) -> list[Note]:
    notes = []
    counts, is_word = counts_of(column), np.isnan(numbers_of(column))
    if 0 < counts[is_word].sum() <= 0.05 * counts.sum():
        words = listed([quoted(word) for word in column.cat.categories[is_word]], 3)
        text = (
            f"{quoted(name)} holds numbers, apart from {words} in {counted(counts[is_word].sum(), 'row')}. "
            "That counts as an answer, unless given to --missing."
        )
        notes.append(Note(text, name))
    if name.casefold() in _LABEL_NAMES and not is_chosen:
        text = (
            f"{quoted(name)} was used like any other column. If it is a known outcome, give it to --exclude."
        )
        notes.append(Note(text))
    if is_chosen and is_word.sum() > MOST_CATEGORIES:
        notes.append(
            Note(f"{quoted(name)} has {len(counts):,} different values, which may drown out the rest.")
        )
    return notes


def _left_out_notes(left_out: dict[str, Role]) -> list[Note]:
    notes = []
    for role in dict.fromkeys(left_out.values()):
        names = [quoted(name) for name in left_out if left_out[name] is role]
        remedy = "" if role in (Role.EMPTY, Role.CONSTANT) else " --keep uses a column as it is."
        if role is not Role.EXCLUDED:
            notes.append(Note(f"Left out {listed(names, 20)} ({role}).{remedy}"))
    return notes


def _binned_notes(edges: dict[str, list[float]]) -> list[Note]:
    names = listed([quoted(name) for name in edges], 20)
    text = f"Binned {names} (continuous). --bins sets the number of ranges; --keep uses a column as it is."
    return [Note(text)] if edges else []
