"""Are the classes of a plain mixture points, or slices of something wider?

Inside a true class the questions are unrelated. Inside a slice of a trait, a row that leans toward the next
slice on some questions does so on the others too. This tells the two apart even where classes overlap.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from sigcat._structure.answers import Answers
from sigcat._structure.axes import noise_ceiling

_IMAGINED_ROWS = 4.0
_STEADYING = 0.05


class Contrast(NamedTuple):
    """Two classes, on the log-odds of one against the other."""

    first: int
    second: int
    distance: float  # between their means, in standard deviations of the noise
    spread: float  # the variance inside them that questions share, as a multiple of the noise
    z: float  # that, in standard errors


def profiles(answers: Answers, memberships: np.ndarray) -> np.ndarray:
    """Values × classes: P(value | class)."""
    counts = answers.given.T @ memberships.astype(np.float32)
    base = (answers.shares + answers.within_questions(np.ones_like(answers.shares))) / 2
    return answers.within_questions(counts + _IMAGINED_ROWS * base[:, None])


def contrasts(answers: Answers, memberships: np.ndarray) -> list[Contrast]:
    chances, given = profiles(answers, memberships), answers.given
    asked = answers.answered.mean(axis=0)[answers.questions]
    found = []
    for first, second in combinations(range(memberships.shape[1]), 2):
        log_odds = np.log(chances[:, first] / chances[:, second])
        residuals = log_odds[:, None] - (answers.belongs.T @ (chances * log_odds[:, None]))[answers.questions]
        squares = given @ residuals**2
        shared, noise = memberships * ((given @ residuals) ** 2 - squares), memberships * squares
        pair = [first, second]
        apart = (chances[:, first] - chances[:, second]) @ (log_odds * asked)
        distance = apart * np.sqrt(memberships[:, pair].sum() / (noise[:, pair].sum() + 1e-9))
        found.append(Contrast(first, second, float(distance), *_spread(shared[:, pair], noise[:, pair])))
    return found


def _spread(shared: np.ndarray, noise: np.ndarray) -> tuple[float, float]:
    by_row = shared.sum(axis=1)
    return float(by_row.sum() / (noise.sum() + 1e-9)), float(by_row.sum() / np.sqrt(by_row @ by_row + 1e-9))


def leftover_dependence(answers: Answers, memberships: np.ndarray) -> float:
    """The strongest relation among questions inside the classes, as a multiple of what chance gives."""
    chances, asked = profiles(answers, memberships), answers.answered[:, answers.questions]
    covariance = np.zeros((len(chances), len(chances)))
    for own, weights in zip(chances.T, memberships.T.astype(np.float32), strict=True):
        rows = np.flatnonzero(weights > 1e-3)
        residuals = (answers.given[rows] - asked[rows] * own) * np.sqrt(weights[rows, None])
        covariance += residuals.T @ residuals
    inside = answers.questions[:, None] == answers.questions
    steadied = covariance * inside + np.diag(_STEADYING * answers.n_rows * answers.shares)
    last = [len(chances) - 1] * 2
    strongest = eigh(covariance * ~inside, steadied, eigvals_only=True, subset_by_index=last)[0]
    return float(strongest / (noise_ceiling(answers) - 1))


def crispness(memberships: np.ndarray) -> float:
    """The adjusted Rand index that the model expects between its labels and the truth."""
    table = np.eye(memberships.shape[1])[memberships.argmax(axis=1)].T @ memberships / len(memberships)
    in_labels, in_truth = (table.sum(axis=1) ** 2).sum(), (table.sum(axis=0) ** 2).sum()
    by_chance = in_labels * in_truth
    return float(((table**2).sum() - by_chance) / ((in_labels + in_truth) / 2 - by_chance + 1e-12))
