"""SRS, and the clusterer that minimizes it."""

from typing import Any, Self

import numpy as np
from scipy.special import xlogy

from sigcat._encoding import Table, check_choice, check_count, encode, rows_to_cluster
from sigcat._estimators.base import CategoricalClusterer
from sigcat._searches import Partition, ScoreTable, lowest, paper_run, srs_of, sweep_search
from sigcat._seeds import RandomState, derive_seed, master_seed
from sigcat._threads import as_one_task_if_small, in_threads, thread_count


def srs(X: Any, labels: Any) -> float:
    """The simplified ratio statistic of a partition: lower is better.

    It is the sum, over clusters and columns, of the cluster's size times the column's entropy in it (nats).
    """
    return srs_of(encode(X), labels)


class KSigCat(CategoricalClusterer):
    """Partition categorical rows so that SRS is as low as the search can make it.

    Parameters
    ----------
    n_clusters : int
        At most the number of distinct rows.
    search : {"sweep", "paper", "thorough"}
        "sweep" ends where no single move lowers SRS. "thorough" spends longer on escaping such optima.
        "paper" is Algorithm 1 of Hu et al., which is slow on large tables and may stop short of one.
    n_init : int
        The number of starts.
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.

    Attributes
    ----------
    labels_ : ndarray of int
    srs_ : float
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        search: str = "sweep",
        n_init: int = 10,
        random_state: RandomState = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.search = search
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of a table of any hashable values. Missing is a category; `y` is ignored."""
        k, n_init = check_count("n_clusters", self.n_clusters), check_count("n_init", self.n_init)
        check_choice("search", self.search, ["sweep", "paper", "thorough"])
        seed, n_threads = master_seed(self.random_state), thread_count(self.n_jobs)
        table = encode(self._checked(X, fitting=True))
        rows = rows_to_cluster(table, k)
        thorough = self.search == "thorough"

        def search() -> Partition:
            if self.search != "paper":
                return sweep_search(table, rows, k, n_init, seed, n_threads, thorough)
            seeds = (derive_seed(seed, run) for run in range(n_init))
            return lowest(in_threads(lambda of_run: paper_run(table, k, of_run), seeds, n_threads))

        best = search() if thorough else as_one_task_if_small(search, table.codes.size * k, n_threads)
        self.labels_, self.srs_ = best.labels, best.value
        self._score_table = _joining_scores(table, best.counts)
        return self


def _joining_scores(table: Table, counts: np.ndarray) -> ScoreTable:
    """A new row goes where it would raise SRS least."""
    gains = xlogy(counts + 1, counts + 1) - xlogy(counts, counts)
    scores = gains[:, :-1] - gains[:, -1:]
    scores[counts[:, -1] == 0] = -np.inf
    return ScoreTable(table.categories, scores.T, np.zeros(len(counts)))
