"""Where the rows gather among the traits: normal mixtures whose parts share one covariance.

A trait inside the groups goes into that covariance, and so does not split them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sigcat._structure.answers import softmax_rows
from sigcat._structure.traits import Traits
from sigcat._threads import check_stop

_TRIAL_ITERATIONS, _MOST_ITERATIONS, _LEAST_ITERATIONS = 10, 40, 5
_TOLERANCE_PER_ROW = 2e-4
# This share of the error of measurement is added, so that identical rows cannot collapse the covariance.
_BLUR = 0.1
_SPLIT_STARTS, _RANDOM_STARTS = 2, 2
_PATIENCE = 2


class Clumps(NamedTuple):
    log_likelihood: float
    memberships: np.ndarray  # rows × clumps
    centres: np.ndarray  # clumps × traits
    covariance: np.ndarray

    def memberships_at(self, places: np.ndarray) -> np.ndarray:
        slopes = np.linalg.solve(self.covariance, self.centres.T)
        sizes = np.log(self.memberships.sum(axis=0) + 1e-3)
        return softmax_rows(places @ slopes + sizes - (slopes * self.centres.T).sum(axis=0) / 2)


def clumps_by_number(
    traits: Traits, guesses: dict[int, np.ndarray], k_max: int, generator: np.random.Generator
) -> dict[int, Clumps]:
    """From two clumps until more stop paying by BIC. `guesses` are memberships to start from, by K."""
    n_rows, n_traits = traits.places.shape
    found = {1: fit_clumps(traits, np.ones((n_rows, 1)), 1)}
    cost = (n_traits + 1) * np.log(n_rows) / 2
    for k in range(2, min(k_max, n_rows) + 1):
        starts = [*_splits(traits.places, found[k - 1]), *([guesses[k]] if k in guesses else [])]
        found[k] = best_clumps(traits, starts, generator)
        if k - max(found, key=lambda own: found[own].log_likelihood - own * cost) >= _PATIENCE:
            break
    del found[1]
    return found


def best_clumps(traits: Traits, starts: list[np.ndarray], generator: np.random.Generator) -> Clumps:
    """The best of these starts and of a few random ones."""
    scaled, k = traits.places / (traits.places.std(axis=0) + 1e-6), starts[0].shape[1]
    starts = starts + [spread_start(scaled, k, generator) for _ in range(_RANDOM_STARTS)]
    trials = (fit_clumps(traits, start, _TRIAL_ITERATIONS) for start in starts)
    return fit_clumps(traits, max(trials, key=lambda trial: trial.log_likelihood).memberships)


def fit_clumps(traits: Traits, start: np.ndarray, most_iterations: int = _MOST_ITERATIONS) -> Clumps:
    check_stop()
    places, blur = traits.places.astype(float), _BLUR * traits.errors.mean(axis=0)
    n_rows, shares, previous = len(places), np.ascontiguousarray(start.T), -np.inf
    second_moments = places.T @ places / n_rows + blur
    for iteration in range(most_iterations):
        sizes = shares.sum(axis=1) + 1e-3
        centres = shares @ places / sizes[:, None]
        covariance = second_moments - (centres.T * sizes) @ centres / n_rows
        precision = np.linalg.inv(covariance)
        slopes = centres @ precision
        scores = slopes @ places.T + (np.log(sizes / n_rows) - (slopes * centres).sum(axis=1) / 2)[:, None]
        highest = scores.max(axis=0)
        shares = np.exp(scores - highest)
        totals = shares.sum(axis=0)
        shares /= totals
        shared = (precision * second_moments).sum() + np.linalg.slogdet(covariance)[1]
        per_row = (highest + np.log(totals)).mean() - shared / 2
        if iteration >= _LEAST_ITERATIONS and per_row - previous < _TOLERANCE_PER_ROW:
            break
        previous = per_row
    return Clumps(n_rows * per_row, shares.T, centres, covariance)


def spread_start(places: np.ndarray, k: int, generator: np.random.Generator) -> np.ndarray:
    """Memberships around k rows that lie far apart, as k-means++ draws them."""
    distances, nearest = [], np.ones(len(places))
    for _ in range(k):
        row = np.searchsorted(np.cumsum(nearest), generator.random() * nearest.sum())
        distances.append(((places - places[min(row, len(places) - 1)]) ** 2).sum(axis=1))
        nearest = np.min(distances, axis=0).astype(float) + 1e-9
    return np.eye(k, dtype=np.float32)[np.argmin(distances, axis=0)]


def _splits(places: np.ndarray, clumps: Clumps) -> Iterator[np.ndarray]:
    """Starts with one more clump: the widest are cut across, and a lone one where it is flat or skewed."""
    whitening = np.linalg.inv(np.linalg.cholesky(clumps.covariance)).T
    cuts = []
    for clump, (centre, weights) in enumerate(zip(clumps.centres, clumps.memberships.T, strict=True)):
        offsets = (places - centre) @ whitening
        if len(clumps.centres) == 1:
            lengths = (offsets**2).sum(axis=1)
            flattest = np.linalg.eigh((offsets.T * lengths) @ offsets)[1][:, 0]
            cuts = [(0.0, clump, offsets @ direction > 0) for direction in (flattest, lengths @ offsets)]
        else:
            variances, directions = np.linalg.eigh((offsets.T * weights) @ offsets / (weights.sum() + 1e-3))
            widest = max(variances[-1], 1.0)
            cuts.append(
                (weights.sum() * (widest - 1 - np.log(widest)), clump, offsets @ directions[:, -1] > 0)
            )
    for _, clump, beyond in sorted(cuts, key=lambda cut: -cut[0])[:_SPLIT_STARTS]:
        start = np.column_stack([clumps.memberships, clumps.memberships[:, clump] * beyond])
        start[:, clump] *= ~beyond
        yield start
