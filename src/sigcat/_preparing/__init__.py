"""From the table as read to the attributes that are clustered."""

from sigcat._preparing.bins import binned
from sigcat._preparing.columns import REASONS, OptionError, Prepared, find_column, prepare
from sigcat._preparing.roles import MOST_CATEGORIES, counts_of

__all__ = [
    "MOST_CATEGORIES",
    "REASONS",
    "OptionError",
    "Prepared",
    "binned",
    "counts_of",
    "find_column",
    "prepare",
]
