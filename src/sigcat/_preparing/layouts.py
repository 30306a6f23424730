"""Bookkeeping that shows by its contents and its place alone, and so in any language."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from sigcat._preparing import platforms
from sigcat._preparing.draft import Draft
from sigcat._preparing.field import Field
from sigcat._preparing.roles import Role, mostly

_QUALTRICS_BLOCK = 17
_FILLERS = (Role.EMPTY, Role.CONSTANT, Role.IDENTIFIER, Role.TIMESTAMP)


def found_by_layout(draft: Draft) -> Iterator[tuple[str, str]]:
    fields = list(draft.fields.values())
    for field in _qualtrics_block(fields, draft):
        yield field.name, "it stands in the block with which Qualtrics starts a file"
    for field in _limesurvey_blocks(fields, draft):
        yield field.name, "it stands among the columns with which LimeSurvey starts and ends a file"
    for field in _microsoft_blocks(fields, draft):
        yield field.name, "it is one of the columns that Microsoft Forms adds"
    for field in _timers(fields):
        yield field.name, "it is part of a page's timer"
    for field in _gps_parts(fields):
        yield field.name, "it is part of a GPS reading"


def is_measured(field: Field) -> bool:
    """Whether it holds fractions, as clocks and sensors write them."""
    return (
        field.is_numeric
        and sum(n for word, n in field.sample.items() if "." in word) > sum(field.sample.values()) / 2
    )


def _qualtrics_block(fields: list[Field], draft: Draft) -> list[Field]:
    """From the two dates to the response's ID, and on through the recipient, place, channel and language."""
    is_dated = [draft.roles[field.name] is Role.TIMESTAMP for field in fields[:3]]
    ids = [p for p, field in enumerate(fields[:10]) if mostly(platforms.RESPONSE_ID, field.sample)]
    if not ids or not any(is_dated[: ids[0]]):
        return []
    start, end = is_dated.index(True), ids[0] + 1
    for field in fields[end : start + _QUALTRICS_BLOCK]:
        if mostly(platforms.LANGUAGE_CODE, field.sample) and "gl" not in field.words:
            return fields[start : end + 1]
        is_channel = len(field.words) < 9 and set(field.folded_words) <= platforms.CHANNELS
        if not (draft.roles[field.name] in _FILLERS or is_measured(field) or is_channel):
            break
        end += 1
    return fields[start:end]


def _limesurvey_blocks(fields: list[Field], draft: Draft) -> list[Field]:
    """An ID, a date, the last page, the language and a seed come first. The times of the pages come last."""
    for position, field in enumerate(fields[2:5], 2):
        page, before = fields[position - 1], [draft.roles[other.name] for other in fields[: position - 1]]
        is_page = page.is_numeric and all(len(word) <= 2 for word in page.words)
        if (
            is_page
            and all(role in _FILLERS for role in before)
            and mostly(platforms.LANGUAGE_CODE, field.sample)
        ):
            break
    else:
        return []
    seed = fields[position + 1 : position + 2]
    position += any(field.is_numeric and np.nanmedian(field.numbers) > 1e7 for field in seed)
    start = len(fields)
    while start > position and (not fields[start - 1].n_filled or is_measured(fields[start - 1])):
        start -= 1
    return fields[: position + 1] + (fields[start:] if len(fields) - start >= 3 else [])


def _microsoft_blocks(fields: list[Field], draft: Draft) -> list[Field]:
    """An ID, two times, an address and a name come first. A quiz adds `Points - Q` after each question Q."""
    if [draft.roles[field.name] for field in fields[:3]] != [Role.IDENTIFIER, Role.TIMESTAMP, Role.TIMESTAMP]:
        return []
    marks = [
        field
        for question, field in pairwise(fields)
        if field.is_numeric
        and field.name.endswith((f" - {question.name}", f" – {question.name}", f": {question.name}"))
    ]
    return fields[:3] + marks


def _timers(fields: list[Field]) -> Iterator[Field]:
    """Four columns: the first click, the last, the page's submission, and the number of clicks."""
    for position in range(2, len(fields) - 1):
        if len(fields[position].words) < 8 or not is_measured(fields[position]):
            continue
        four = fields[position - 2 : position + 2]
        if all(field.is_numeric for field in four) and not (four[3].numbers % 1).any():
            first, last, submit, clicks = (np.append(f.numbers, np.nan)[f.codes[:5000]] for f in four)
            is_timed = ~np.isnan(submit)
            is_in_order = (first >= 0) & (first <= last) & (last <= submit)
            # A single click is both the first and the last.
            fits = is_in_order & ((clicks > 1) == (first < last))
            if is_timed.any() and fits[is_timed].mean() >= 0.9 and (clicks[is_timed] <= 1).any():
                yield from four


def _gps_parts(fields: list[Field]) -> Iterator[Field]:
    """After a cell `latitude longitude altitude precision`, its parts follow as columns."""
    for position, field in enumerate(fields):
        if field.words and field.words[0].count(" ") == 3 and mostly(platforms.MACHINE_VALUE, field.sample):
            parts = fields[position + 1 : position + 5]
            if (
                len(parts) == 4
                and all(map(is_measured, parts[:2]))
                and all(part.is_numeric for part in parts)
            ):
                yield from parts
