"""Is there a gap between two clumps, or do people fill the space between them?

Rows are put on the line through the two centres, which lie at −½ and ½.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from sigcat._structure.answers import Answers
from sigcat._structure.clumps import Clumps
from sigcat._structure.traits import Traits

_WINDOWS = np.linspace(-0.6, 0.6, 25)
_WINDOW_WIDTH = 0.13
_VALLEYS, _NEAREST_PEAK = range(6, 19), 4
_NODES = np.array([-4.5, -3.2, -2.4, -1.9, -1.5, *np.linspace(-1.2, 1.2, 17), 1.5, 1.9, 2.4, 3.2, 4.5])
_MODES = range(5, 22, 2)
_MOST_ROWS = 1200
_LEAST_WEIGHT = 0.05
_MOST_STEPS, _TOLERANCE, _OUT_OF_REACH = 12, 0.05, 3


class Line(NamedTuple):
    rows: np.ndarray
    weights: np.ndarray  # how far each of these rows belongs to either clump
    positions: np.ndarray
    direction: np.ndarray  # from one centre to the other
    length: float  # in standard deviations within the clumps


class Dip(NamedTuple):
    z: float  # how many standard errors the valley lies below the lower peak
    ratio: float  # its height as a share of that peak's


def line_between(traits: Traits, clumps: Clumps, first: int, second: int) -> Line:
    weights = clumps.memberships[:, first] + clumps.memberships[:, second]
    rows = np.flatnonzero(weights > _LEAST_WEIGHT)
    direction = clumps.centres[first] - clumps.centres[second]
    discriminant = np.linalg.solve(clumps.covariance, direction)
    offsets = traits.places[rows] - (clumps.centres[first] + clumps.centres[second]) / 2
    squared = discriminant @ direction + 1e-12
    return Line(rows, weights[rows], offsets @ discriminant / squared, direction, float(np.sqrt(squared)))


def dip(line: Line) -> Dip:
    """The clearest valley in the rows' estimated positions."""
    windows = np.exp(-(((line.positions[:, None] - _WINDOWS) / _WINDOW_WIDTH) ** 2) / 2)
    heights, variances = line.weights @ windows, line.weights**2 @ windows**2

    def at(valley: int) -> Dip:
        left = heights[: valley - _NEAREST_PEAK + 1].argmax()
        right = valley + _NEAREST_PEAK + heights[valley + _NEAREST_PEAK :].argmax()
        peak = left if heights[left] < heights[right] else right
        z = (heights[peak] - heights[valley]) / np.sqrt(variances[peak] + variances[valley] + 0.5)
        return Dip(float(z), float(heights[valley] / (heights[peak] + 1e-9)))

    return max(map(at, _VALLEYS))


def evidence_of_gap(answers: Answers, traits: Traits, line: Line, least: float = 0.0) -> float:
    """The log-likelihood that is lost if true positions on the line must have a single peak.

    Estimated positions also dip where questions are too blunt to tell the people at either end apart.
    This asks the answers themselves, so a floor or a ceiling is no gap, and neither is a skewed trait.
    Once it is known to be under `least`, it is not worked out further.
    """
    first = slice(_MOST_ROWS)
    line = line._replace(rows=line.rows[first], weights=line.weights[first], positions=line.positions[first])
    likelihoods = _likelihoods(answers, traits, line)
    free, masses = best_mixing(likelihoods, line.weights)
    single = -np.inf
    for mode in sorted(_MODES, key=lambda mode: -masses[mode - 1 : mode + 2].sum()):
        single = max(single, best_mixing(likelihoods @ _plateaus(mode), line.weights, single)[0])
        if free - single < least:
            break
    return free - single


def best_mixing(
    likelihoods: np.ndarray, weights: np.ndarray, to_beat: float = -np.inf
) -> tuple[float, np.ndarray]:
    """The log-likelihood and shares of the columns' likeliest mixture, by Wang's constrained Newton method.

    It gives up once `to_beat` is far out of reach.
    """
    n_parts = likelihoods.shape[1]
    shares = np.full(n_parts, 1 / n_parts)
    totals = likelihoods @ shares
    reached = weights @ np.log(totals)
    for number in range(_MOST_STEPS):
        ratios = likelihoods * (np.sqrt(weights) / totals)[:, None]
        curvature = ratios.T @ ratios
        root = np.linalg.cholesky(curvature + np.diag(1e-8 * curvature.diagonal() + 1e-6))
        pull = 2 * (weights / totals) @ likelihoods - weights.sum()
        target = nnls(
            root.T, solve_triangular(root, pull, lower=True, check_finite=False), maxiter=100 * n_parts
        )[0]
        # A full step can leave an outlying row with no likelihood at all, from which recovery is slow.
        for step in (0.95, 0.5, 0.2, 0.05):
            trial = shares + step * (target / (target.sum() + 1e-300) - shares)
            if (gain := weights @ np.log(likelihoods @ trial) - reached) > 0:
                shares, totals, reached = trial, likelihoods @ trial, reached + gain
                break
        if gain < _TOLERANCE or (number > 0 and reached + _OUT_OF_REACH * gain < to_beat):
            break
    return float(reached), shares


def _likelihoods(answers: Answers, traits: Traits, line: Line) -> np.ndarray:
    """Rows × nodes, with each row slid along the line and otherwise left where it is."""
    midway = (traits.places[line.rows] - line.positions[:, None] * line.direction).astype(np.float32)
    odds = np.exp(np.clip(midway @ traits.slopes.T + traits.intercepts, -30, 30))
    tilts = np.clip(np.outer(traits.slopes @ line.direction, _NODES), -30, 30).astype(np.float32)
    logs, factors, answered = answers.given[line.rows] @ tilts, np.exp(tilts), answers.answered[line.rows]
    for question, values in enumerate(map(slice, answers.bounds, answers.bounds[1:])):
        logs -= answered[:, question, None] * np.log(odds[:, values] @ factors[values])
    return np.exp(logs - logs.max(axis=1, keepdims=True)).astype(float) + 1e-9


def _plateaus(mode: int) -> np.ndarray:
    """A column for each node: the even spread from it to the mode. Their mixtures are all that peak there."""
    nodes = np.arange(len(_NODES))
    covered = (nodes[:, None] >= np.minimum(nodes, mode)) & (nodes[:, None] <= np.maximum(nodes, mode))
    masses = covered * np.gradient(_NODES)[:, None]
    return masses / masses.sum(axis=0)
