"""The number of groups, checked by a model of both groups and traits.

Gaps are sought among a few leading traits, where close groups can hide behind each other, and where the tail
of a trait can pass for a group. Here each group has its own profile and all share two traits, so a further
group pays only for a difference that no trait accounts for.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from sigcat._structure.answers import Answers
from sigcat._structure.classes import profiles
from sigcat._structure.groups import least_size
from sigcat._structure.traits import outer_rows
from sigcat._threads import check_stop

N_TRAITS = 2
_STEPS = np.linspace(-2.4, 2.4, 5)
# A grid without its corners. The shares of its nodes are fitted, so a trait need not be normal.
_NODES = np.array([(x, y) for x in _STEPS for y in _STEPS if abs(x) + abs(y) < 4], np.float32)
_NORMAL = np.exp(-(_NODES**2).sum(axis=1) / 2) / np.exp(-(_NODES**2).sum(axis=1) / 2).sum()
_MOST_ROWS, _ITERATIONS, _NEWTON_STEPS = 1500, 25, 2
_RIDGE, _IMAGINED_ROWS = 0.25, 5
# Log-likelihood for each parameter of a group. Chance gives a half or more, and AIC asks for 1.
# A group that a gap has shown needs less, or small tables would lose true ones.
_TO_ADD, _TO_KEEP = 1.2, 0.5


class _Fit(NamedTuple):
    log_likelihood: float
    memberships: np.ndarray  # of the first _MOST_ROWS rows


class Recount(NamedTuple):
    k: int
    merges: np.ndarray | None = None  # old groups × new ones, if there are fewer


def recounted(
    answers: Answers, groups: np.ndarray, mixture_at: Callable[[int], np.ndarray], k_max: int
) -> Recount:
    """`groups` are the memberships found so far, and `mixture_at` gives those of a plain mixture."""
    first, found = slice(_MOST_ROWS), groups.shape[1]
    answers = answers.of_rows(np.arange(answers.n_rows)[first])
    n_parameters = len(answers.lines) - answers.n_questions

    @cache
    def fit_at(k: int) -> _Fit:
        starts = [mixture_at(k), groups] if k == found else [mixture_at(k)]
        return max((_fitted(answers, start[first]) for start in starts), key=lambda fit: fit.log_likelihood)

    def gain(fewer: int, more: int) -> float:
        return (fit_at(more).log_likelihood - fit_at(fewer).log_likelihood) / (more - fewer) / n_parameters

    k = found
    for more in range(found + 1, k_max + 1):
        if more - k > 2:
            break
        is_substantial = fit_at(more).memberships.sum(axis=0).min() >= least_size(answers.n_rows)
        if is_substantial and all(gain(fewer, more) >= _TO_ADD for fewer in range(k, more)):
            k = more
    if k > found:
        return Recount(k)
    while k > 2 and gain(k - 1, k) < _TO_KEEP:
        k -= 1
    if k < found:
        merges = np.eye(k)[(groups[first].T @ fit_at(k).memberships).argmax(axis=1)]
        if merges.any(axis=0).all():
            return Recount(k, merges)
    return Recount(found)


def _fitted(answers: Answers, start: np.ndarray) -> _Fit:
    """EM over every pair of a group and a node. `terms` has each value's intercepts, and then its slopes."""
    n_rows, k = start.shape
    chances = profiles(answers, start)
    terms = np.hstack([np.log(chances), _first_slopes(answers, start @ chances.T)]).astype(np.float32)
    design = np.hstack([np.eye(k, dtype=np.float32).repeat(len(_NODES), axis=0), np.tile(_NODES, (k, 1))])
    sizes, masses = start.mean(axis=0) + 1e-4, _NORMAL
    for _ in range(_ITERATIONS):
        check_stop()
        scores = np.log(answers.within_questions(np.exp(terms @ design.T))).T @ answers.given.T
        scores += np.log(np.outer(sizes, masses)).reshape(-1, 1)
        highest = scores.max(axis=0)
        shares = np.exp(np.maximum(scores - highest, -30))
        totals = shares.sum(axis=0)
        shares /= totals
        people = shares.sum(axis=1).reshape(k, -1)
        sizes = (people.sum(axis=1) + 0.5) / (n_rows + 0.5 * k)
        masses = (people.sum(axis=0) + _IMAGINED_ROWS * _NORMAL) / (n_rows + _IMAGINED_ROWS)
        terms = _better_terms(answers, terms, design, (shares @ answers.given).T)
    likelihood = float((highest + np.log(totals)).sum(dtype=float))
    return _Fit(likelihood, shares.reshape(k, -1, n_rows).sum(axis=1).T)


def _first_slopes(answers: Answers, expected: np.ndarray) -> np.ndarray:
    """From the strongest relations between questions that the groups leave over."""
    scale = np.sqrt(answers.shares)
    residuals = (answers.given - answers.answered[:, answers.questions] * expected.astype(np.float32)) / scale
    between = residuals.T @ residuals / answers.n_rows * (answers.questions[:, None] != answers.questions)
    strengths, directions = np.linalg.eigh(between)
    slopes = directions[:, -N_TRAITS:] * np.sqrt(strengths[-N_TRAITS:].clip(0.05))
    return (slopes / scale[:, None]).clip(-1.5, 1.5)


def _better_terms(answers: Answers, terms: np.ndarray, design: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Newton's method for each value, drawn a little toward its share in the whole table."""
    width = design.shape[1]
    squares = outer_rows(design)
    asked = (answers.belongs.T @ counts)[answers.questions]
    prior = np.outer(np.log(answers.shares), np.arange(width) < width - N_TRAITS)
    for _ in range(_NEWTON_STEPS):
        chances = answers.within_questions(np.exp(terms @ design.T))
        weights = asked * chances * (1 - chances) / np.maximum(1 - answers.shares, 1e-3)[:, None]
        curvature = (weights @ squares).reshape(-1, width, width) + _RIDGE * np.eye(width, dtype=np.float32)
        pull = (counts - asked * chances) @ design - _RIDGE * (terms - prior)
        terms = terms + np.linalg.solve(curvature, pull[:, :, None])[:, :, 0].clip(-1, 1)
    return terms
