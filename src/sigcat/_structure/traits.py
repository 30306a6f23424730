"""Smooth traits behind the answers: a multinomial logit on normal factors, fitted by Laplace's method.

Values need no order. On this scale a trait is a straight line, where correspondence analysis bends it.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from sigcat._structure.answers import Answers
from sigcat._threads import check_stop

_ITERATIONS = 16
_ITERATIONS_BEFORE_DROPPING = 4
_LEAST_RELIABILITY = 0.3
_RIDGE = 0.5
_LEAST_TIMES_NOISE, _CURVE_DEGREE = 1.6, 5
_LONGEST_STEP = 1.5


class Traits(NamedTuple):
    """The best measured trait comes first."""

    intercepts: np.ndarray  # values
    slopes: np.ndarray  # values × traits
    places: np.ndarray  # rows × traits: each row's likeliest
    errors: np.ndarray  # rows × traits × traits: the covariance of that estimate

    def logits(self) -> np.ndarray:
        return self.places @ self.slopes.T + self.intercepts

    def of_rows(self, rows: np.ndarray) -> "Traits":
        return self._replace(places=self.places[rows], errors=self.errors[rows])


def fit_traits(answers: Answers, start: np.ndarray) -> Traits:
    """From rough places of the rows. Traits that the questions hardly measure are dropped."""
    n_rows, n_traits = start.shape
    traits = Traits(
        np.log(answers.shares),
        np.zeros((len(answers.shares), n_traits), np.float32),
        start / (start.std(axis=0) + 1e-6),
        np.tile(np.eye(n_traits, dtype=np.float32) / 10, (n_rows, 1, 1)),
    )
    for iteration in range(_ITERATIONS):
        traits = improved(answers, traits, may_drop=iteration >= _ITERATIONS_BEFORE_DROPPING)
    return with_better_places(answers, traits)


def count_traits(traits: Traits, groups: np.ndarray | None) -> int:
    """The traits that vary inside the groups, if there are any, and are no mere curve of stronger ones."""
    places, errors = traits.places.astype(float), traits.errors.mean(axis=0)
    if groups is not None:
        places = places - groups @ np.linalg.lstsq(groups, places, rcond=None)[0]
    # Estimates are shrunk, so the noise in them is less than their error.
    noise = errors @ (np.eye(len(errors)) - errors)
    variances, directions = eigh(places.T @ places / len(places), noise + 1e-6 * np.eye(len(errors)))
    counted, curves = 0, np.ones((len(places), 1))
    for variance, scores in zip(variances[::-1], (places @ directions).T[::-1], strict=True):
        left = scores - curves @ np.linalg.lstsq(curves, scores, rcond=None)[0]
        if left.var() > _LEAST_TIMES_NOISE:
            powers = np.vander(scores / np.sqrt(variance), _CURVE_DEGREE + 1)[:, :-1]
            counted, curves = counted + 1, np.hstack([curves, powers])
    return max(counted, int(groups is None))


def improved(answers: Answers, traits: Traits, may_drop: bool = False) -> Traits:
    check_stop()
    return _standardized(with_better_places(answers, _with_better_slopes(answers, traits)), may_drop)


def with_better_places(answers: Answers, traits: Traits) -> Traits:
    """A step of Newton's method for each row."""
    slopes, (n_rows, n_traits) = traits.slopes, traits.places.shape
    chances = answers.expected(traits.logits())
    by_question = (answers.belongs[:, :, None] * slopes[:, None, :]).reshape(len(slopes), -1)
    means = (chances @ by_question).reshape(n_rows, -1, n_traits)
    information = (chances @ outer_rows(slopes)).reshape(-1, n_traits, n_traits) - means.transpose(
        0, 2, 1
    ) @ means
    errors = np.linalg.inv(information + np.eye(n_traits, dtype=np.float32))
    pull = (answers.given - chances) @ slopes - traits.places
    steps = _shortened((errors @ pull[:, :, None])[:, :, 0], 1)
    return traits._replace(places=traits.places + steps, errors=errors)


def _with_better_slopes(answers: Answers, traits: Traits) -> Traits:
    """A step of Newton's method for each value, allowing for the error in the places."""
    slopes, (n_rows, n_traits) = traits.slopes, traits.places.shape
    chances = answers.expected(traits.logits())
    design = np.column_stack([np.ones(n_rows, np.float32), traits.places])
    # A question's values all move at once, and the divisor keeps them from overshooting together.
    weights = chances * (1 - chances) / np.maximum(1 - answers.shares, 1e-3)
    curvature = (weights.T @ outer_rows(design)).reshape(-1, n_traits + 1, n_traits + 1)
    curvature[:, 1:, 1:] += (weights.T @ traits.errors.reshape(n_rows, -1)).reshape(-1, n_traits, n_traits)
    curvature += _RIDGE * np.eye(n_traits + 1, dtype=np.float32)
    together = (chances.T @ chances) * (answers.questions[:, None] == answers.questions)
    spread = chances.sum(axis=0)[:, None] * slopes - together @ slopes
    pull = (answers.given - chances).T @ design
    pull[:, 1:] -= spread @ traits.errors.mean(axis=0) + _RIDGE * slopes
    steps = _shortened(np.linalg.solve(curvature, pull[:, :, None])[:, :, 0], _LONGEST_STEP)
    return traits._replace(intercepts=traits.intercepts + steps[:, 0], slopes=slopes + steps[:, 1:])


def _standardized(traits: Traits, may_drop: bool) -> Traits:
    """The same model with uncorrelated traits of unit variance, which also hastens convergence."""
    centre, error = traits.places.mean(axis=0), traits.errors.mean(axis=0)
    places = traits.places - centre
    scale = np.linalg.cholesky(places.T @ places / len(places) + error)
    unscale = np.linalg.inv(scale)
    unreliability, rotation = np.linalg.eigh(unscale @ error @ unscale.T)
    if may_drop:
        rotation = rotation[:, : max(1, int((1 - unreliability > _LEAST_RELIABILITY).sum()))]
    change = rotation.T @ unscale
    errors = traits.errors.reshape(len(places), -1) @ np.kron(change, change).T
    return Traits(
        traits.intercepts + traits.slopes @ centre,
        traits.slopes @ scale @ rotation,
        places @ change.T,
        errors.reshape(-1, len(change), len(change)),
    )


def outer_rows(vectors: np.ndarray) -> np.ndarray:
    return (vectors[:, :, None] * vectors[:, None, :]).reshape(len(vectors), -1)


def _shortened(steps: np.ndarray, longest: float) -> np.ndarray:
    return steps / np.maximum(1, np.linalg.norm(steps, axis=1, keepdims=True) / longest)
