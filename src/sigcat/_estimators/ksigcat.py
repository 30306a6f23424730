"""SRS, and the clusterer that minimizes it."""

from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import xlogy
from sklearn.utils.validation import check_is_fitted

from sigcat._encoding import (
    Table,
    WeightedTable,
    are_counts,
    as_rows,
    check_choice,
    check_count,
    check_weights,
    encode_labels,
    encode_weighted,
    rows_to_cluster,
)
from sigcat._estimators.base import CategoricalClusterer
from sigcat._searches import (
    Partition,
    ScoreTable,
    lowest,
    paper_run,
    srs_of,
    sweep_search,
    weighed,
    with_progress,
)
from sigcat._seeds import RandomState, derive_seed, master_seed
from sigcat._threads import as_one_task_if_small, in_threads, thread_count

_MOST_REPEATED_CELLS = 2**28
_TIE_BREAK = 1e-12
_HUGE_COUNT = 2**24


def srs(X: Any, labels: Any, *, missing: str = "category", sample_weight: Any = None) -> float:
    """The simplified ratio statistic of a partition: lower is better.

    It is the sum, over clusters and columns, of the cluster's size times the column's entropy in it (nats).
    With `missing="skip"`, both are of those who answered the column. `sample_weight` is as in `KSigCat.fit`.
    """
    table, weights, kept = encode_weighted(X, sample_weight, missing)
    return srs_of(table, labels if kept is None else encode_labels(labels, len(kept))[0][kept], weights)


class KSigCat(CategoricalClusterer):
    """Partition categorical rows so that SRS is as low as the search can make it.

    `transform` gives how much each row would raise SRS by joining each cluster: lower is nearer.

    Parameters
    ----------
    n_clusters : int
        At most the number of distinct rows.
    search : {"sweep", "paper", "thorough"}
        "sweep" ends where no single move lowers SRS. "thorough" spends longer on escaping such optima.
        "paper" is Algorithm 1 of Hu et al., which is slow on large tables and may stop short of one.
    n_init : int
        The number of starts.
    missing : {"category", "skip"}
        Whether a blank is one more value of its column, or adds nothing to its row. A row in which
        everything is skipped joins the largest cluster.
    progress : bool
        Show progress on standard error.
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.

    Attributes
    ----------
    labels_ : ndarray of int
    srs_ : float
    profiles_ : DataFrame
        The share of each value in each cluster, among those who answered if blanks are skipped.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        search: str = "sweep",
        n_init: int = 10,
        missing: str = "category",
        progress: bool = False,
        random_state: RandomState = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.search = search
        self.n_init = n_init
        self.missing = missing
        self.progress = progress
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the rows of a table of any hashable values; `y` is ignored.

        Whole numbers in `sample_weight` count repeated rows. Any others are survey weights, and are rescaled
        to average 1. A row of weight 0 takes no part, and is labelled as by `predict`.
        """
        k, n_init = check_count("n_clusters", self.n_clusters), check_count("n_init", self.n_init)
        check_choice("search", self.search, ["sweep", "paper", "thorough"])
        seed, n_threads = master_seed(self.random_state), thread_count(self.n_jobs)
        X = as_rows(X)
        data = self._training_data(X, sample_weight)
        table, thorough = data.table, self.search == "thorough"
        rows = rows_to_cluster(table, k, data.weights)

        def search() -> Partition:
            if self.search == "paper":
                return _paper_search(data, k, n_init, seed, n_threads, self.progress)
            return sweep_search(table, rows, k, n_init, seed, n_threads, thorough, self.progress)

        best = search() if thorough else as_one_task_if_small(search, table.codes.size * k, n_threads)
        answered = table.answered(best.counts).repeat(table.n_values, axis=1)
        sizes = _place_unanswered(data, best)
        self._adopt(X, data, _joining_scores(table, best.counts[:, :-1], answered, sizes), best.labels)
        self.srs_ = best.value
        with np.errstate(invalid="ignore", divide="ignore"):
            self._shares = (best.counts[:, :-1] / answered).T
        return self

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Minus the mean rise in SRS when a row joins its best cluster: higher is better."""
        rises = self._transformed(self._checked(X)).min(axis=1)
        return -float(np.average(rises, weights=check_weights(sample_weight, len(rises))))

    @property
    def profiles_(self) -> pd.DataFrame:
        check_is_fitted(self, "labels_")
        return self._by_value(self._shares)

    def _transformed(self, table: Table) -> np.ndarray:
        return 0.0 - self.score_table_.row_scores(table)


def _paper_search(
    data: WeightedTable, k: int, n_init: int, seed: int, n_threads: int, progress: bool
) -> Partition:
    """Algorithm 1 moves one row at a time, so counts are written out; a row follows its first copy."""
    table, weights = data.table, data.weights
    if not are_counts(weights) or (
        weights is not None and data.total_weight * table.n_columns > _MOST_REPEATED_CELLS
    ):
        raise ValueError(
            'search="paper" repeats each row by its weight, so it needs whole numbers that give at most '
            f'{_MOST_REPEATED_CELLS:,} cells. Use search="sweep", which takes any weights.'
        )
    repeated = table if weights is None else table.with_codes(table.codes.repeat(weights, axis=0))
    runs = in_threads(lambda run: paper_run(repeated, k, derive_seed(seed, run)), range(n_init), n_threads)
    best = lowest(with_progress(runs, n_init, "Searching", "starts", progress))
    return best if weights is None else weighed(table, best.labels[weights.cumsum() - weights], k, weights)


def _place_unanswered(data: WeightedTable, best: Partition) -> np.ndarray:
    """Relabel the rows that SRS says nothing about, and return the clusters' sizes without them.

    They join the largest cluster, unless the other rows left one empty.
    """
    rows, sizes = data.table.unanswered_rows(), best.counts[:, -1]
    if len(rows):
        answering = np.ones(len(best.labels)) if data.weights is None else data.weights.astype(float)
        answering[rows] = 0
        sizes = np.bincount(best.labels, answering, len(sizes))
        best.labels[rows] = sizes.argmax() if sizes.all() else sizes.argmin()
    return sizes


def _joining_scores(table: Table, counts: np.ndarray, answered: np.ndarray, sizes: np.ndarray) -> ScoreTable:
    """A new row goes where it would raise SRS least."""
    scores = (_gain(counts) - _gain(answered)) * ~table.is_skipped
    if sizes.any():
        scores[sizes == 0] = -np.inf
    # Too little to outweigh any answer: it sends a row without one to the largest cluster.
    bias = (
        -_TIE_BREAK * (np.arange(len(sizes)) != sizes.argmax())
        if table.skips_blanks
        else np.zeros(len(sizes))
    )
    return ScoreTable(table.categories, scores.T, bias)


def _gain(counts: np.ndarray) -> np.ndarray:
    """How much c ln c rises with one more row. The difference would lose its digits when c is huge."""
    difference = xlogy(counts + 1, counts + 1) - xlogy(counts, counts)
    return np.where(counts < _HUGE_COUNT, difference, np.log(counts + 0.5) + 1)
