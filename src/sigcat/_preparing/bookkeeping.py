"""Columns that a survey platform wrote, told by their names, their contents and their neighbours."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sigcat._preparing import platforms
from sigcat._preparing.company import (
    LONGEST_NAME,
    PLAIN_ROLES,
    aliases_of,
    code_of,
    found_by_company,
    key_of,
    names_interviewer,
)
from sigcat._preparing.draft import Draft
from sigcat._preparing.field import Field
from sigcat._preparing.layouts import found_by_layout, is_measured
from sigcat._preparing.roles import Role, mostly
from sigcat._preparing.words import folded, name_words

_STAMP = re.compile(r"(?![\d.]+$)(?:\D{0,12}\d{1,4}\D{1,12}\d{1,4}\D{1,12}\d{1,4}).{0,12}?\d[:.h]\d\d.{0,25}")

Found = Iterator[tuple[str, str]]  # a column, and what it is


def leave_out_bookkeeping(draft: Draft) -> None:
    _recognise_more(draft)
    found = dict(found_by_layout(draft)) | dict(_by_name_or_content(draft)) | dict(_by_import_id(draft))
    found |= dict(_shown_texts(draft))
    draft.is_export = len(found) >= 2
    found |= found_by_company(draft, found)
    found |= _copies_of(draft, found)
    for field in draft.open():
        if field.name in found and draft.roles[field.name] in PLAIN_ROLES:
            draft.leave_out(field.name, draft.roles[field.name])
        elif field.name in found:
            draft.leave_out(field.name, Role.BOOKKEEPING, f"{found[field.name]}, not an answer")
    for field in draft.open(Role.CONTINUOUS, Role.CATEGORIES):
        if _is_weight(field, draft):
            draft.leave_out(
                field.name, Role.WEIGHT, "it looks like a survey weight, which --weight would apply"
            )
        elif field.counts.max() >= 0.9 * field.n_filled and _asks_consent(field, draft):
            because = "it is a consent or attention item that nearly everyone passed"
            draft.leave_out(field.name, Role.BOOKKEEPING, because)


def _recognise_more(draft: Draft) -> None:
    """Times as other languages write them, and numbers of telephones, documents or postal areas."""
    for field in draft.open():
        is_varied = len(field.words) > 20 and draft.roles[field.name] not in (Role.CATEGORIES, Role.TIMESTAMP)
        if is_varied and mostly(_STAMP, field.sample):
            draft.roles[field.name] = Role.TIMESTAMP
        elif (is_varied or len(field.words) == field.n_filled) and field.is_numeric and _are_serials(field):
            draft.roles[field.name] = Role.IDENTIFIER


def _are_serials(field: Field) -> bool:
    """Amounts of money vary in length, and are often round."""
    words = [word for word in field.sample if word.isdecimal()]
    lengths = np.bincount([len(word) for word in words], minlength=1)
    shortest = 4 if platforms.POSTCODE.search(folded(field.name[:LONGEST_NAME])) else 8
    is_round = sum(word.endswith("00") for word in words) >= len(words) / 5
    return int(lengths.argmax()) >= shortest and lengths.max() >= 0.75 * len(field.sample) and not is_round


def _is_certain(alias: str) -> bool:
    return key_of(alias) in platforms.CERTAIN or bool(platforms.CERTAIN_PATTERN.fullmatch(alias))


def _by_import_id(draft: Draft) -> Found:
    ids = draft.reading.platform_ids
    has_questions = any(platforms.QUALTRICS_QUESTION.fullmatch(id_) for id_ in ids.values())
    for name, id_ in ids.items():
        if platforms.QUALTRICS_EXTRA.fullmatch(id_):
            yield name, "it is a timer, a display order or a detail of the browser"
        elif has_questions and not platforms.QUALTRICS_QUESTION.fullmatch(id_):
            yield name, "Qualtrics marks it as its own or as embedded data"


def _shown_texts(draft: Draft) -> Found:
    """Older Qualtrics files give an instruction a column, with 1 for all who were shown it."""
    if not any(field.words == ["Default Response Set"] for field in draft.open()[:3]):
        return
    for field in draft.open(Role.CATEGORIES):
        code = draft.reading.platform_ids.get(field.name, field.name.partition(" [")[0])
        if field.words == ["1"] and not re.search(r"[-_]x?\d+\)?$", code):
            yield field.name, "it says that a text was shown"


def _by_name_or_content(draft: Draft) -> Found:
    details, timers = defaultdict(list), []
    for name, field in draft.fields.items():
        code = code_of(name, draft)
        if any(map(_is_certain, aliases_of(name, draft))):
            yield name, "it is named like a survey platform's own record"
        elif names_interviewer(code, platforms.INTERVIEWER):
            yield name, "it says who asked the questions"
        elif len(code.split()) <= 5 and _is_machine_made(field):
            yield name, "it holds addresses, coordinates or details of a device"
        elif _is_form_status(code, field, draft):
            yield name, "it says whether a form was completed"
        elif draft.position[name] <= 3 and mostly(platforms.QUIZ_SCORE, field.sample):
            yield name, "it is a quiz's score"
        elif not field.is_numeric and _is_display_order(field):
            yield name, "it is the order in which things were shown"
        elif draft.roles[name] is Role.CONTINUOUS and (match := platforms.TIMER.fullmatch(code)):
            timed = match[1] or match[2]
            if platforms.PAGE.fullmatch(timed) or timed in draft.position:
                timers.append(name)
        elif match := platforms.BROWSER_DETAIL.fullmatch(code):
            details[match[1]].append(name)
    if len(timers) >= 2 and (len(timers) >= 4 or all(is_measured(draft.fields[name]) for name in timers)):
        yield from ((name, "it is the time spent on a page or question") for name in timers)
    for names in details.values():
        if len(names) >= 3 and any(mostly(platforms.SCREEN, draft.fields[name].sample) for name in names):
            yield from ((name, "it is a detail of the browser") for name in names)


def _is_machine_made(field: Field) -> bool:
    return not field.is_numeric and mostly(platforms.MACHINE_VALUE, field.sample, longest=1000)


def _is_form_status(code: str, field: Field, draft: Draft) -> bool:
    """REDCap ends each form with 0 (incomplete), 1 (unverified) or 2 (complete)."""
    if not re.fullmatch(r".*_complete(?:\.factor)?|Complete\?", code) or len(field.words) > 3:
        return False
    words = set(field.folded_words)
    is_redcap = "record id" in map(folded, draft.names[:2]) or ("2" in words and "1" not in words)
    is_last = field.name == draft.names[-1] and "2" in words
    return words <= {"complete", "incomplete", "unverified"} or (
        words <= {"0", "1", "2"} and (is_redcap or is_last)
    )


def _is_display_order(field: Field) -> bool:
    if len(field.words) < 2 or "|" not in field.words[0]:
        return False
    return len({frozenset(word.split("|")) for word in field.sample}) == 1


def _copies_of(draft: Draft, found: dict[str, str]) -> dict[str, str]:
    """An interviewer's name in any language goes hand in hand with the device or the account."""
    sources = [draft.fields[name] for name in found]
    sources = [field for field in sources if 3 <= len(field.words) <= field.n_filled / 5]
    sizes, patterns = {len(field.words) for field in sources}, {field.pattern for field in sources}
    return {
        field.name: "it goes hand in hand with the platform's own records"
        for field in draft.open()
        if field.name not in found and len(field.words) in sizes and field.pattern in patterns
    }


def _is_weight(field: Field, draft: Draft) -> bool:
    if field.name == draft.reading.declared_weight:
        return True
    name = " ".join(name_words(code_of(field.name, draft)))
    is_certain = platforms.WEIGHT.fullmatch(name)
    if not (is_certain or platforms.PLAIN_WEIGHT.fullmatch(name)) or not (field.numbers >= 0).all():
        return False
    # People weigh more than survey weights do, and babies vary less.
    mean = np.average(field.numbers, weights=field.counts)
    is_spread = np.sqrt(np.average((field.numbers - mean) ** 2, weights=field.counts)) > 0.35 * mean
    is_among_questions = sum(role is Role.CATEGORIES for role in draft.roles.values()) >= 0.6 * len(
        draft.roles
    )
    is_scaled = abs(mean - 1) < 0.03 or (is_among_questions and is_spread and mean < 10)
    return bool((field.numbers % 1).any() and (is_certain or is_scaled)) or bool(is_certain and mean > 300)


def _asks_consent(field: Field, draft: Draft) -> bool:
    question = draft.questions[field.name]
    texts = [" ".join(name_words(question.code[:LONGEST_NAME])), folded(question.text[-LONGEST_NAME:])]
    return not question.item and any(platforms.CONSENT.search(text) for text in texts)
