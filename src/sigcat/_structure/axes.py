"""Correspondence analysis: the directions in which answers vary together. It knows of no clusters."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from sigcat._structure.answers import Answers

_MOST_AXES = 10
# Draws a row with few answers toward the middle, where scaling it up would throw it to the edge.
_STEADYING = 0.25


class Axes(NamedTuple):
    coordinates: np.ndarray  # rows × axes, the strongest first
    n_above_noise: int


def leading_axes(answers: Answers) -> Axes:
    asked = answers.answered[:, answers.questions]
    residuals = (answers.given - asked * answers.shares) / np.sqrt(answers.shares * asked.sum(axis=0) + 1e-3)
    n_values = len(answers.shares)
    top = [max(n_values - _MOST_AXES, 0), n_values - 1]
    variances, directions = eigh((residuals.T @ residuals).astype(float), subset_by_index=top)
    directions = directions[:, ::-1].astype(np.float32)
    directions *= np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(directions.shape[1])])
    coverage = asked @ directions**2
    coordinates = np.sqrt(answers.n_rows) * (residuals @ directions) / (coverage + _STEADYING)
    return Axes(coordinates, int((variances > noise_ceiling(answers)).sum()))


def noise_ceiling(answers: Answers) -> float:
    """The largest variance that an axis of independent questions reaches (Marchenko and Pastur)."""
    n_values, n_questions = answers.belongs.shape
    return float(1 + np.sqrt((n_values - n_questions) * (1 - 1 / n_questions) / answers.n_rows)) ** 2
