"""The divisions of a table that are on offer, each with its stability."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sigcat._encoding import Table
from sigcat._mixture import Fit
from sigcat._searches import ScoreTable
from sigcat._structure.axes import leading_axes
from sigcat._structure.classes import contrasts
from sigcat._structure.groups import least_size
from sigcat._structure.refits import refitted_islands, refitted_mixtures
from sigcat._structure.sample import Sample
from sigcat._structure.scoring import distilled
from sigcat._structure.shape import Shape
from sigcat._structure.stability import LEAST_TRUSTED, Stability, agreement
from sigcat.metrics import clustering_scores

# K is raised until this many in a row have failed to replicate.
_PATIENCE = 2
_SAME, _SIMILAR, _SLIGHT_SPREAD = 0.97, 0.7, 0.2


class Division(NamedTuple):
    """The largest cluster comes first."""

    scores: ScoreTable
    stability: Stability | None  # None for one cluster
    replicates: bool
    is_plain: bool  # whether it is the plain mixture at its K


class Divisions:
    """At each K the plain mixture, except at the number of groups if that mixture would miss them."""

    def __init__(
        self,
        table: Table,
        sample: Sample,
        shape: Shape,
        fit_at: Callable[[int], Fit],
        weights: np.ndarray,
        n_threads: int,
    ) -> None:
        self.table, self.sample, self.shape, self.fit_at, self.weights = table, sample, shape, fit_at, weights
        self.n_threads = n_threads
        self.examined: dict[int, Division] = {}

    def at(self, k: int) -> Division:
        if k not in self.examined:
            groups = self.shape.memberships
            if groups is not None and groups.shape[1] == k and not self._mixture_finds(groups):
                self.examined[k] = self._of_groups(groups)
            else:
                self.examined[k] = self._of_mixture(k)
        return self.examined[k]

    def drop_fickle_groups(self) -> None:
        """On few rows and many questions, any classes look well apart. Real ones also come back."""
        if self.shape.memberships is None:
            return
        k = self.shape.memberships.shape[1]
        if (stability := self.at(k).stability) and stability.overall < LEAST_TRUSTED:
            reason = "There seem to be groups, but other ones appear when the rows are resampled."
            self.shape = Shape("unclear", reason, self.shape.traits)
            del self.examined[k]

    def finest_that_replicates(self, k_max: int) -> int:
        """Or, if none does, the coarsest."""
        finest = min(2, k_max)
        for k in range(2, k_max + 1):
            if self.at(k).replicates:
                finest = k
            elif k - finest >= _PATIENCE:
                break
        return finest

    def _mixture_finds(self, groups: np.ndarray) -> bool:
        if self.shape.islands is None and not self.sample.has_artefacts:
            return True
        answers = self.sample.clean
        plain = answers.memberships(self.fit_at(groups.shape[1]).terms)
        alike = clustering_scores(groups.argmax(axis=1), plain.argmax(axis=1))["ari"]
        if alike >= _SAME or alike < _SIMILAR or self.sample.has_artefacts:
            return alike >= _SAME
        # Where no trait leans on its boundaries it is the more exact, as it also uses the faintest axes.
        return max(pair.spread for pair in contrasts(answers, plain)) < _SLIGHT_SPREAD

    def _of_mixture(self, k: int) -> Division:
        fit, answers = self.fit_at(k), self.sample.answers
        scores = ScoreTable(self.table.categories, fit.terms[:-1], fit.terms[-1], self.table.skips_blanks)
        if k == 1:
            return Division(scores, None, replicates=False, is_plain=True)
        refits = np.zeros((1, answers.n_rows), int)
        if answers.n_questions:
            imagined, weights = fit.prior.pseudo_counts()[answers.lines], self.weights[self.sample.rows]
            refits = refitted_mixtures(answers, k, self._places, imagined, weights, self.n_threads)
        return self._division(scores, self.sample.rows, refits, is_plain=True)

    def _of_groups(self, groups: np.ndarray) -> Division:
        answers, rows = self.sample.clean, self.sample.rows[self.sample.is_clean]
        if self.shape.islands is not None and self.shape.traits is not None:
            refits = np.array(list(refitted_islands(answers, self.shape.traits, self.shape.islands)))
        else:
            imagined = self.fit_at(groups.shape[1]).prior.pseudo_counts()[answers.lines]
            refits = refitted_mixtures(
                answers,
                groups.shape[1],
                leading_axes(answers).coordinates,
                imagined,
                self.weights[rows],
                self.n_threads,
            )
        return self._division(distilled(self.table, answers, groups), rows, refits, is_plain=False)

    def _division(self, scores: ScoreTable, rows: np.ndarray, refits: np.ndarray, is_plain: bool) -> Division:
        labels, k = scores.labels(self.table), len(scores.bias)
        order = np.argsort(-np.bincount(labels, self.weights, minlength=k), kind="stable")
        labels = np.argsort(order)[labels[rows]]
        stability = agreement(labels, refits, k)
        replicates = stability.replicates and np.bincount(labels, minlength=k).min() >= least_size(len(rows))
        scores = replace(scores, scores=scores.scores[:, order], bias=scores.bias[order])
        return Division(scores, stability, bool(replicates), is_plain)

    @cached_property
    def _places(self) -> np.ndarray:
        return leading_axes(self.sample.answers).coordinates
