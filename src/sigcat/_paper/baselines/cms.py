"""Coupled metric similarity (Jian et al. 2018), followed by a normalized cut."""

import warnings

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse.linalg import lobpcg

from sigcat._encoding import Table
from sigcat._paper.baselines.values import Values

ALPHA = 0.5
MAX_ROTATIONS = 21


def prepare(table: Table) -> tuple[Values, np.ndarray]:
    values = Values.of(table)
    return values, value_similarity(values)


def cluster(prepared: tuple[Values, np.ndarray], k: int, seed: int) -> np.ndarray:
    random = np.random.default_rng(seed)
    return discretize(leading_eigenvectors(*prepared, k, random), random)


def value_similarity(values: Values) -> np.ndarray:
    """The Q × Q similarities of values of the same attribute; zero across attributes."""
    together = values.co_occurrence()
    counts = np.diag(together)
    given = together / counts[:, None]
    n_others = max(len(values.starts) - 2, 1)
    blocks = []
    for own in values.columns():
        log_u = np.log1p(counts[own])[:, None]
        intra = log_u * log_u.T / (log_u + log_u.T + log_u * log_u.T)
        inter = np.zeros_like(intra)
        for u, given_u in enumerate(given[own]):
            least = np.minimum(given_u, given[own])
            most = np.where(least > 0, np.maximum(given_u, given[own]), 0)
            low, high = (np.add.reduceat(part, values.starts[:-1], axis=1) for part in (least, most))
            # The attribute itself adds nothing, since two of its values never share a row.
            inter[u] = np.divide(high, 2 * high - low, out=np.zeros_like(high), where=high > 0).sum(axis=1)
        inter /= n_others
        block = intra * inter / ((1 - ALPHA) * inter + ALPHA * intra)
        np.fill_diagonal(block, 1)
        blocks.append(block)
    return block_diag(*blocks)


def leading_eigenvectors(
    values: Values, similarity: np.ndarray, k: int, random: np.random.Generator
) -> np.ndarray:
    """The K leading solutions of (W + I/2) v = λ (D + I) v, at unit length.

    W is only ever applied, as one-hot × similarity × one-hotᵀ / M. A block method is used because
    factorial tables have tied eigenvalues, of which Lanczos iteration can miss copies.
    """
    one_hot = values.one_hot()
    n_rows, n_columns = values.cells.shape

    def times_w(vectors: np.ndarray) -> np.ndarray:
        return one_hot @ (similarity @ (one_hot.T @ vectors)) / n_columns

    scale = (times_w(np.ones((n_rows, 1))) + 1) ** -0.5

    def normalized(vectors: np.ndarray) -> np.ndarray:
        return scale * (times_w(scale * vectors) + scale * vectors / 2)

    start = normalized(random.standard_normal((n_rows, k)))
    with warnings.catch_warnings():
        # It warns on tiny tables, which it solves directly, and when nearly tied eigenvalues stall it.
        warnings.simplefilter("ignore")
        _, vectors = lobpcg(normalized, np.linalg.qr(start)[0], tol=1e-8, maxiter=300)
    vectors = scale * vectors
    return vectors / np.linalg.norm(vectors, axis=0)


def discretize(vectors: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Yu and Shi (2003): alternate between the nearest partition and the rotation that best fits it."""
    n_rows, k = vectors.shape
    points = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.finfo(float).tiny)
    axes = [points[random.integers(n_rows)]]
    overlap = np.zeros(n_rows)
    for _ in range(1, k):
        overlap += np.abs(points @ axes[-1])
        axes.append(points[np.argmin(overlap)])
    labels = np.argmax(points @ np.transpose(axes), axis=1)
    for _ in range(MAX_ROTATIONS):
        left, _, right = np.linalg.svd(np.eye(k)[labels].T @ points)
        previous, labels = labels, np.argmax(points @ (left @ right).T, axis=1)
        if np.array_equal(previous, labels):
            break
    return labels
