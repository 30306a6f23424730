"""Distinct groups, a gradient, or nothing; and the clusters that follow from that."""

import numbers
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sigcat._encoding import (
    Table,
    are_counts,
    as_rows,
    check_count,
    check_fits_memory,
    check_weights,
    collapsed,
    draw_rows,
    encode,
    rows_to_cluster,
)
from sigcat._inference.evidence import KEstimate, best_of, evidence_scores, mixture_at
from sigcat._inference.significance import significance_test
from sigcat._mixture import Fit
from sigcat._searches import ScoreTable
from sigcat._seeds import RandomState, master_seed
from sigcat._structure import (
    Divisions,
    Gradient,
    Shape,
    draw_sample,
    fixed_generator,
    judge_shape,
    main_gradient,
    one_thread,
)
from sigcat._threads import thread_count

_ALPHA = 0.05
# Enough to tell whether p is under alpha; the second ends a hopeless test early.
_RESAMPLES, _STOP_AFTER = 199, 20
_MOST_PEOPLE = 100_000


@dataclass(frozen=True, eq=False)
class Structure:
    """The outcome of `find_structure`.

    Attributes
    ----------
    structure : {"groups", "gradient", "none", "unclear"}
    reason : str
        Why, in one sentence.
    k : int
        The number of groups; or else the finest division that replicates, and 2 if none does. It is 1 if
        the columns may be independent, or if not even two clusters fit better than one.
    replicates : bool
        Whether the division returned does: `stability` is at least 0.8, every `cluster_stability` at least
        0.6, and no cluster is tiny.
    replicating : tuple of int
        Each K in `divisions` that replicates by that rule.
    stability : float or None
        The median adjusted Rand index between `labels` and refits to resampled rows. None for one cluster.
    cluster_stability : ndarray
        Each cluster's mean Jaccard overlap with its closest match in those refits.
    labels : ndarray of int
        Cluster 0 is the largest.
    positions : ndarray or None
        With a gradient, each row's place along the main one, in standard deviations.
    n_traits : int
        How many separate gradients the answers measure; with groups, beyond those that part the groups.
    stability_by_k : Series
    divisions : dict
        The labels at each K. Both stop soon after the last K that replicates.
    fit : KEstimate
        What `estimate_k` gives.
    scores : ScoreTable or None
        What labels new rows. None if the division is that of `CategoricalMixture(k)`.
    gradient : Gradient or None
        Its `positions(X)` places new rows.
    """

    structure: str
    reason: str
    k: int
    replicates: bool
    replicating: tuple[int, ...]
    stability: float | None
    n_traits: int
    cluster_stability: np.ndarray = field(repr=False)
    labels: np.ndarray = field(repr=False)
    positions: np.ndarray | None = field(repr=False)
    stability_by_k: pd.Series = field(repr=False)
    divisions: dict[int, np.ndarray] = field(repr=False)
    fit: KEstimate = field(repr=False)
    scores: ScoreTable | None = field(repr=False)
    gradient: Gradient | None = field(repr=False)


def find_structure(
    X: Any,
    k_max: int = 10,
    *,
    n_clusters: int | None = None,
    missing: str = "category",
    sample_weight: Any = None,
    pvalue: float | None = None,
    random_state: RandomState = None,
    n_jobs: int | None = None,
) -> Structure:
    """Tell distinct groups from a gradient, and find the clusters that replicate.

    Parameters
    ----------
    X : DataFrame or 2-D array of hashable values
    k_max : int
        The largest K to consider.
    n_clusters : int or None
        Return this many clusters, with their stability. The verdict does not depend on it.
    missing : {"category", "skip"}
        Whether a blank is a value, or adds nothing to its row.
    sample_weight : array-like or None
        Whole numbers are counts of rows. Survey weights shape the clusters, but not the verdict.
    pvalue : float or None
        That of `significance_test`, if it has been run already. Above 0.05 the structure is "none".
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.
    """
    k_max = check_count("k_max", k_max)
    if pvalue is not None and not (isinstance(pvalue, numbers.Real) and 0 <= float(pvalue) <= 1):
        raise ValueError(f"pvalue must be a number from 0 to 1, or None, not {pvalue!r}.")
    seed, n_threads, X = master_seed(random_state), thread_count(n_jobs), as_rows(X)
    given, weights = encode(X, missing), check_weights(sample_weight, len(X))
    table, survey_weights = _people(given, weights)
    if n_clusters is not None:
        rows_to_cluster(table, check_count("n_clusters", n_clusters))
    rows = collapsed(table, k_max)
    k_max = min(k_max, rows.table.n_rows)
    check_fits_memory(table, k_max)
    if pvalue is None:
        counts = weights if weights is None or are_counts(weights) else weights > 0
        limits: dict[str, Any] = {
            "n_resamples": _RESAMPLES,
            "stop_after": _STOP_AFTER,
            "k_max": max(k_max, 2),
        }
        pvalue = significance_test(
            X, missing=missing, sample_weight=counts, **limits, random_state=seed, n_jobs=n_jobs
        ).pvalue
    fits = {k: mixture_at(table, rows, k, seed, n_threads) for k in range(1, k_max + 1)}
    best = best_of(evidence_scores(fits), "auto", k_max < rows.table.n_rows)

    @cache
    def fit_at(k: int) -> Fit:
        if k in fits and survey_weights is None:
            return fits[k]
        return mixture_at(table, collapsed(table, k, survey_weights), k, seed, n_threads)

    with one_thread():
        sample = draw_sample(table, fits[best.k])
        shape = Shape("none", "The answers are no more related than chance would make them.")
        if pvalue <= _ALPHA:
            shape = judge_shape(sample, fits, best.k)
        of_rows = np.ones(table.n_rows) if survey_weights is None else survey_weights
        divisions = Divisions(table, sample, shape, fit_at, of_rows, n_threads)
        divisions.drop_fickle_groups()
        shape, k = divisions.shape, _number(divisions, best.k, k_max)
        k = k if n_clusters is None else int(n_clusters)
        chosen = divisions.at(k)
        gradient = None
        if shape.name == "gradient" and shape.traits is not None:
            gradient = main_gradient(table, sample.clean, shape.traits.places[:, 0])
    examined = dict(sorted(divisions.examined.items()))
    labels = {own: division.scores.labels(given, n_threads) for own, division in examined.items()}
    by_k = {own: division.stability.overall for own, division in examined.items() if division.stability}
    return Structure(
        structure=shape.name,
        reason=shape.reason,
        k=k,
        replicates=chosen.replicates,
        replicating=tuple(own for own, division in examined.items() if division.replicates),
        stability=by_k.get(k),
        n_traits=shape.n_traits,
        cluster_stability=np.ones(1) if chosen.stability is None else chosen.stability.by_cluster,
        labels=labels[k],
        positions=None if gradient is None else gradient.positions(X),
        stability_by_k=pd.Series(by_k, dtype=float, name="stability").rename_axis("k"),
        divisions=labels,
        fit=best,
        scores=None if chosen.is_plain else chosen.scores,
        gradient=gradient,
    )


def _people(table: Table, weights: np.ndarray | None) -> tuple[Table, np.ndarray | None]:
    """A row for each person, and their survey weights if they have any."""
    if weights is None:
        return table, None
    if not are_counts(weights):
        return table.of_rows(np.flatnonzero(weights)), weights[weights > 0]
    drawn = draw_rows(weights, min(int(weights.sum()), _MOST_PEOPLE), fixed_generator("people"))
    return table.of_rows(np.sort(drawn)), None


def _number(divisions: Divisions, best_k: int, k_max: int) -> int:
    """Also examines one K past the answer, to show where replication ends."""
    shape = divisions.shape
    if shape.memberships is not None:
        k = min(shape.memberships.shape[1], k_max)
    else:
        k = 1 if shape.name == "none" else divisions.finest_that_replicates(best_k)
    for own in range(1, min(k + 1, k_max) + 1):
        divisions.at(own)
    return k
