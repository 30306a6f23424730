"""A column of survey weights or counts."""

import numpy as np
import pandas as pd

from sigcat._encoding import are_counts, check_weights
from sigcat._reading import InputError, Note, Reading, as_number, counted, listed, quoted

_LEAST_EXPANSION = 10
_SPARSE = 0.1


def weights_of(reading: Reading, column: str | None, notes: list[Note]) -> np.ndarray | None:
    """The named column's weights, or else those that the file gives its rows."""
    weights, origin = reading.weights, "the file's weights"
    if column is not None:
        weights, origin = _numbers_in(reading, column, notes), quoted(column)
    try:
        weights = check_weights(weights, len(reading.table))
        if weights is not None and _are_expansion_weights(weights, reading.table.drop(columns=column or [])):
            weights = check_weights(weights / weights[weights > 0].mean(), len(weights))
    except ValueError as error:
        raise InputError(f"Cannot weight by {origin}: {error}") from error
    if weights is not None and are_counts(weights):
        notes.append(Note(f"Took {origin} as counts: the rows stand for {int(weights.sum()):,} in all."))
    elif weights is not None:
        notes.append(Note(f"Took {origin} as survey weights: sizes and shares are weighted."))
    elif column is None and reading.declared_weight is not None:
        notes.append(
            Note(f"The rows were not weighted; --weight {quoted(reading.declared_weight)} does that.")
        )
    return weights


def _are_expansion_weights(weights: np.ndarray, table: pd.DataFrame) -> bool:
    """Whole numbers that scale a sample up to its population, which as counts would make anything certain.

    True counts of a table in which most patterns of answers never occur include some small ones.
    """
    log_patterns = np.log(table.nunique(dropna=False)).sum()
    is_sparse = np.log(len(table) / _SPARSE) < log_patterns
    return bool(are_counts(weights) and weights[weights > 0].min() >= _LEAST_EXPANSION and is_sparse)


def _numbers_in(reading: Reading, name: str, notes: list[Note]) -> np.ndarray:
    column = reading.table[name]
    values = np.array([as_number(word) for word in column.cat.categories], float)
    if (is_bad := ~(values >= 0)).any():
        words = listed([quoted(word) for word in column.cat.categories[is_bad]], 3)
        raise InputError(f"--weight needs numbers of at least 0, but {quoted(name)} holds {words}.")
    if n_blank := int(column.isna().sum()):
        notes.append(Note(f"{quoted(name)} is blank in {counted(n_blank, 'row')}, given a weight of 0."))
    return np.append(values, 0.0)[column.cat.codes.to_numpy()]
