"""The calls that the command still makes."""

from typing import Any

import pandas as pd

from sigcat._preparing import stage
from sigcat._preparing.choices import Choices
from sigcat._preparing.recipe import Recipe
from sigcat._reading import Reading


def prepare(reading: Any, choices: Any = None, **flags: Any) -> stage.Prepared:
    if choices is None:
        choices = Choices(flags["exclude"], flags["keep"], flags["bin_"], flags["n_bins"], tidy=False)
        reading = Reading(reading, [], [])
    return stage.prepare(reading, choices)


def binned(column: pd.Series, edges: list[float]) -> pd.Series:
    return Recipe.from_version_1([{"name": "x", "edges": edges}]).apply(column.to_frame("x"), [])["x"]
