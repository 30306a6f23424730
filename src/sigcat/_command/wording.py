"""Shares, long column names and tick boxes as a reader wants to see them."""

import re

from sigcat._text import shorten

MISSING_LABEL = "(missing)"
_QUESTION_AND_ITEM = re.compile(r"(.{30,}) \[(.+)\]")


def percent(share: float) -> str:
    """Whole percents, where only all is 100% and only none is 0%."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def split_name(name: str) -> tuple[str, str]:
    """A grid question's item, and the long question that it shares with its neighbours."""
    match = _QUESTION_AND_ITEM.fullmatch(name) if name.endswith("]") else None
    return (match[2], match[1]) if match else (name, "")


def brief_name(name: str) -> str:
    item, question = split_name(name)
    return f"{question[:24].rstrip()}… [{shorten(item, 45)}]" if question else shorten(name, 72)


def shown_values(name: str, values: list[str]) -> list[str]:
    """A tick box holds its own label or nothing, and repeating the label would say little."""
    is_tick_box = values[1:] == [MISSING_LABEL] and name.endswith(f"[{' '.join(values[0].split())}]")
    return ["ticked", "not ticked"] if is_tick_box else values
