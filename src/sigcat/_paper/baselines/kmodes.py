"""k-modes (Huang 1998), started from the first K rows as in the paper's comparison."""

import numpy as np

from sigcat._core.jit import kernel
from sigcat._encoding import Table
from sigcat._paper.baselines.values import Values

# Moves between equally near modes need not lower the cost, so nothing else guarantees an end.
MAX_PASSES = 1000


def cluster(table: Table, k: int, seed: int) -> np.ndarray:
    values = Values.of(table)
    return _k_modes(values.cells, values.starts, k)


@kernel
def _k_modes(cells: np.ndarray, starts: np.ndarray, k: int) -> np.ndarray:
    n_rows, n_columns = cells.shape
    modes = cells[:k].copy()
    counts = np.zeros((k, starts[-1]), dtype=np.int64)
    labels = np.full(n_rows, -1)
    for _ in range(MAX_PASSES):
        changed = False
        for i in range(n_rows):
            nearest = _nearest_row(modes, cells[i])
            changed |= nearest != labels[i]
            # Also when the row stays: the mode is stale if the cluster lost rows since it last gained one.
            for j in range(n_columns):
                if labels[i] >= 0:
                    counts[labels[i], cells[i, j]] -= 1
                counts[nearest, cells[i, j]] += 1
                modes[nearest, j] = starts[j] + np.argmax(counts[nearest, starts[j] : starts[j + 1]])
            labels[i] = nearest
        if not changed:
            break
    return labels


@kernel
def _nearest_row(rows: np.ndarray, point: np.ndarray) -> int:
    """The first of `rows` at the least Hamming distance from `point`."""
    nearest, least = 0, len(point) + 1
    for i in range(len(rows)):
        distance = 0
        for j in range(len(point)):
            distance += rows[i, j] != point[j]
        if distance < least:
            nearest, least = i, distance
    return nearest
