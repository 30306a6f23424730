"""A mixture of independent categorical columns, started from optima of SRS."""

from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from sigcat._assignment import ScoreTable, best_labels
from sigcat._distinct import working_sample
from sigcat._em import refine
from sigcat._encoding import encode
from sigcat._estimator import CategoricalClusterer
from sigcat._seeds import RandomState, master_seed
from sigcat._sweep_search import local_optima
from sigcat._threads import in_threads, thread_count
from sigcat._validation import check_count, rows_to_cluster


class CategoricalMixture(CategoricalClusterer):
    def __init__(
        self, n_clusters: int = 8, *, n_init: int = 10, random_state: RandomState = None, n_jobs: int | None = None
    ) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        k, n_init = check_count("n_clusters", self.n_clusters), check_count("n_init", self.n_init)
        seed, n_threads = master_seed(self.random_state), thread_count(self.n_jobs)
        table = encode(self._checked(X, fitting=True))
        rows = rows_to_cluster(table, k)
        sample = working_sample(table, rows, k, seed)
        prior = np.full(table.offsets[-1] + 1, 0.5)
        starts = local_optima(sample, k, n_init, seed, n_threads)
        fits = in_threads(lambda start: refine(sample, start.counts.T, prior), starts, n_threads)
        best = max(fits, key=lambda fit: fit.objectives[-1])
        self.labels_ = rows.expand(best_labels(rows.table, best.terms, n_threads)).view(np.int32)
        self.weights_ = np.exp(best.terms[-1])
        self.profiles_ = pd.DataFrame(np.exp(best.terms[:-1]))
        self._score_table = ScoreTable(table.categories, best.terms[:-1], best.terms[-1])
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        X = self._checked(X)
        return self._score_table.probabilities(X)

    def score(self, X: Any, y: Any = None) -> float:
        X = self._checked(X)
        return float(logsumexp(self._score_table.row_scores(X), axis=1).mean())
