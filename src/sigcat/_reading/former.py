"""The spellings that models of format version 1 were saved with."""

import ast
from collections.abc import Collection

import numpy as np
import pandas as pd

from sigcat._reading.cell_types import cell_text
from sigcat._reading.grid import MISSING
from sigcat._reading.numbers import respelled


def formerly_spelled(column: pd.Series, known: Collection[str | None]) -> pd.Series:
    """The column as the reader gave it to such a model, whose values for it are `known`.

    Dotted text and ARFF's declared values were numbers or missing, and lists were in Python's form.
    """
    kept = set(known)
    lists = {text: word for word in known if word and word.startswith("[") and (text := _as_list(word))}

    def former(word: str) -> str:
        if word in kept:
            return word
        if word in lists or word in MISSING:
            return lists.get(word, "")
        spellings = [number for mark in ".," if (number := respelled(word, mark))]
        return next((number for number in spellings if number in kept), spellings[0] if spellings else word)

    words = [former(word) for word in column.cat.categories]
    categories = pd.Index([word for word in dict.fromkeys(words) if word], dtype=object)
    # An empty list was an answer, and can no longer be told from a missing one.
    blank = "[]" if "[]" in kept and None not in kept else ""
    if blank:
        categories = categories.union([blank], sort=False)
    codes = categories.get_indexer(pd.Index([*words, blank], dtype=object))[np.asarray(column.cat.codes)]
    return pd.Series(pd.Categorical.from_codes(codes, list(categories)), column.index, name=column.name)


def _as_list(word: str) -> str:
    try:
        return cell_text(ast.literal_eval(word))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return ""
