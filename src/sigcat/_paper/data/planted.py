"""Synthetic tables with known clusters."""

from collections.abc import Sequence

import numpy as np

_ROWS_PER_BLOCK = 2**16


def planted(
    n_rows: int,
    n_columns: int,
    n_values: int,
    n_clusters: int,
    strength: float,
    seed: int,
    proportions: Sequence[float] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Codes and true labels. A cell is its cluster's centre with probability `strength`, else uniform."""
    generator = np.random.default_rng(seed)
    dtype = np.min_scalar_type(n_values - 1)
    centres = generator.integers(n_values, size=(n_clusters, n_columns), dtype=dtype)
    truth = generator.choice(n_clusters, n_rows, p=proportions)
    codes = generator.integers(n_values, size=(n_rows, n_columns), dtype=dtype)
    for start in range(0, n_rows, _ROWS_PER_BLOCK):
        rows = slice(start, start + _ROWS_PER_BLOCK)
        np.copyto(codes[rows], centres[truth[rows]], where=generator.random(codes[rows].shape) < strength)
    return codes, truth
