"""A digest of a table's content that ignores the names of its values and the order of its rows and columns.

It is colour refinement: each value is described by the rows that hold it, each column by its values, and each
row by its values, again and again. Sums of hashes stand for multisets, which makes order irrelevant.
"""

import hashlib

import numpy as np

ROUNDS = 4


def fingerprint(values: np.ndarray, truth: np.ndarray | None) -> str:
    """Sixteen hex digits. Integers in `values` are names of categories; floats count as numbers."""
    columns = [*values.T, *([] if truth is None else [truth])]
    distinct, codes = zip(*(np.unique(column, return_inverse=True) for column in columns), strict=True)
    colours = [_first_colours(column_values) for column_values in distinct]
    # Refinement cannot see into a symmetric table, such as one of all combinations. So a row starts from how
    # many rows repeat it, and from how many of its class share each of its values.
    rows = _mix(_frequencies(values))
    if truth is not None:
        colours[-1] += 1
        for code in codes[:-1]:
            rows += _mix(_mix(_frequencies(code * len(distinct[-1]) + codes[-1])))
    for _ in range(ROUNDS):
        rows = _mix(rows)
        for colour, code in zip(colours, codes, strict=True):
            np.add.at(colour, code, rows)
        colours = [_mix(_mix(colour) + _mix(colour).sum()) for colour in colours]
        for colour, code in zip(colours, codes, strict=True):
            rows += colour[code]
    return hashlib.sha256(np.sort(rows).astype("<u8").tobytes()).hexdigest()[:16]


def _frequencies(items: np.ndarray) -> np.ndarray:
    """How often each item (or row) occurs."""
    _, which, counts = np.unique(items, axis=0, return_inverse=True, return_counts=True)
    return counts[which.ravel()].astype(np.uint64)


def _first_colours(distinct: np.ndarray) -> np.ndarray:
    if distinct.dtype.kind == "f":
        # Adding zero turns -0.0 into 0.0.
        return _mix((distinct + 0.0).view(np.uint64))
    return np.zeros(len(distinct), dtype=np.uint64)


def _mix(x: np.ndarray) -> np.ndarray:
    """SplitMix64's output function."""
    x = x + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))
