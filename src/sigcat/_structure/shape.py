"""The verdict on a table whose columns are related: groups, a gradient, or unclear."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from sigcat._mixture import Fit
from sigcat._structure.answers import Answers
from sigcat._structure.axes import leading_axes
from sigcat._structure.clumps import clumps_by_number
from sigcat._structure.groups import (
    CLEAR,
    DOUBTFUL,
    HINTED,
    Islands,
    are_far_classes,
    are_true_classes,
    find_islands,
)
from sigcat._structure.recount import N_TRAITS, recounted
from sigcat._structure.refits import settled
from sigcat._structure.sample import Sample
from sigcat._structure.stability import fixed_generator
from sigcat._structure.traits import Traits, count_traits, fit_traits

_LEAST_QUESTIONS = 4
_LEAST_ROWS_FOR_GROUPS, _LEAST_ROWS_FOR_GRADIENT = 20, 100


class Shape(NamedTuple):
    name: str
    reason: str
    traits: Traits | None = None  # None where nothing varies smoothly
    memberships: np.ndarray | None = None  # of the clean rows in the groups
    islands: Islands | None = None  # if the groups were found by their gaps

    @property
    def n_traits(self) -> int:
        return 0 if self.traits is None else count_traits(self.traits, self.memberships)


def judge_shape(sample: Sample, fits: dict[int, Fit], best_k: int) -> Shape:
    """`fits` are the plain mixtures by K, of which that at `best_k` has the most evidence."""
    answers = sample.clean
    if answers.n_questions < _LEAST_QUESTIONS:
        return Shape("unclear", "There are too few different questions to tell groups from a gradient.")
    if answers.n_rows < _LEAST_ROWS_FOR_GROUPS:
        return Shape("unclear", "There are too few rows to tell groups from a gradient.")
    axes = leading_axes(answers)
    traits = fit_traits(
        answers, axes.coordinates[:, : np.clip(axes.n_above_noise, 1, answers.n_questions // 2 + 1)]
    )
    guesses = {k: answers.memberships(fit.terms) for k, fit in fits.items() if k > 1}
    candidates = clumps_by_number(traits, guesses, max(*fits, 2), fixed_generator("clumps"))
    islands, clearest = find_islands(answers, traits, candidates)
    n_islands = 1 if islands is None else islands.joins.shape[1]

    @cache
    def mixture_at(k: int) -> np.ndarray:
        return settled(answers, guesses[k], fits[k].prior.pseudo_counts()[answers.lines])

    mixtures = [mixture_at(k) for k in range(best_k, 1, -1)]
    classes = next((own for own in mixtures if are_true_classes(answers, own)), None)
    if classes is not None and (classes.shape[1] >= n_islands or clearest < CLEAR):
        reason = "People in the same group answer alike but for chance, and few lie between the groups."
        return Shape("groups", reason, None, classes)
    reason = "People vary within each group, but there are gaps between the groups where few people lie."
    # The traits are too few to show every gap between many groups, so classes may part them further.
    finer = [
        own for own in mixtures if clearest == HINTED or (clearest == CLEAR and own.shape[1] > n_islands)
    ]
    if (classes := next((own for own in finer if are_far_classes(answers, own)), None)) is not None:
        return _checked(Shape("groups", reason, traits, classes), answers, mixture_at, best_k)
    if islands is not None and clearest == CLEAR:
        found = Shape("groups", reason, traits, islands.memberships, islands)
        return _checked(found, answers, mixture_at, best_k)
    if clearest >= DOUBTFUL:
        return Shape(
            "unclear", "People thin out in places, but not clearly enough to call that a gap.", traits
        )
    if axes.n_above_noise == 0 and (best_k == 1 or sample.has_artefacts):
        reason = "The answers are related too faintly, or in too few questions or people, to show a shape."
        return Shape("unclear", reason, traits)
    if answers.n_rows < _LEAST_ROWS_FOR_GRADIENT:
        return Shape(
            "unclear", "No gap shows between clusters, but with so few rows one could be missed.", traits
        )
    return Shape(
        "gradient", "The answers are related, but people spread out with no gap between clusters.", traits
    )


def _checked(shape: Shape, answers: Answers, mixture_at: Callable[[int], np.ndarray], best_k: int) -> Shape:
    """With more traits than the recount allows for, it would take the others for groups."""
    groups, islands = shape.memberships, shape.islands
    if groups is None or groups.shape[1] > best_k or shape.n_traits > N_TRAITS:
        return shape
    k, merges = recounted(answers, groups, mixture_at, best_k)
    if merges is not None:
        merged = islands and islands._replace(joins=islands.joins @ merges)
        return shape._replace(memberships=groups @ merges, islands=merged)
    return shape if k == groups.shape[1] else shape._replace(memberships=mixture_at(k), islands=None)
