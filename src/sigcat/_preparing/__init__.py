"""From the table as read to the attributes that are clustered."""

from sigcat._preparing.choices import Choices, OptionError, find_column
from sigcat._preparing.draft import Attribute, Decision
from sigcat._preparing.field import counts_of
from sigcat._preparing.recipe import Recipe
from sigcat._preparing.roles import MOST_CATEGORIES, REASONS, RESULT_COLUMN, Role
from sigcat._preparing.stage import Prepared, prepare, prepare_column

__all__ = [
    "MOST_CATEGORIES",
    "REASONS",
    "RESULT_COLUMN",
    "Attribute",
    "Choices",
    "Decision",
    "OptionError",
    "Prepared",
    "Recipe",
    "Role",
    "counts_of",
    "find_column",
    "prepare",
    "prepare_column",
]
