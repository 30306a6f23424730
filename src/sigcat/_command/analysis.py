"""Choosing K, testing and clustering: the command's calls to the library."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import sigcat
from sigcat._command.model import memberships
from sigcat._command.terminal import Exit, Failure, progress, shows_progress
from sigcat._command.wording import brief_name
from sigcat._reading import Note, counted
from sigcat._searches import ScoreTable
from sigcat._seeds import derive_seed

# Once this many shuffled tables have done as well as the real one, p is known to be large.
_STOP_AFTER = 20
_FEW_ROWS = 20


@dataclass(frozen=True)
class Settings:
    n_clusters: int | None
    k_max: int
    seed: int
    resamples: int
    sample_rows: int
    jobs: int | None


@dataclass(frozen=True)
class Evidence:
    """The outcome of the test, and what it was run on."""

    pvalue: float
    statistic: float
    effect_size: float
    null_distribution: np.ndarray
    null_hypothesis: str
    statistic_name: str
    n_rows: int
    n_rows_tested: int


@dataclass(frozen=True)
class Choice:
    k: int
    scores: pd.Series
    at_k_max: bool


@dataclass(frozen=True)
class Clustering:
    """Clusters run from 0, the largest first."""

    method: str
    labels: np.ndarray
    probabilities: np.ndarray | None
    score_table: ScoreTable

    @property
    def sizes(self) -> list[int]:
        return np.bincount(self.labels, minlength=len(self.score_table.bias)).tolist()


@contextmanager
def _calling_library(notes: list[Note]) -> Iterator[None]:
    """Its warnings become notes, and its refusals become failures."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            yield
        except ValueError as error:
            raise Failure(Exit.BAD_INPUT, str(error)) from error
    notes.extend(Note(text) for text in dict.fromkeys(str(warning.message) for warning in caught))


def _has_distinct_rows(table: pd.DataFrame, n_wanted: int) -> bool:
    # The first rows nearly always settle it.
    return any(len(rows.drop_duplicates()) >= n_wanted for rows in (table.head(10 * n_wanted), table))


def check_size(table: pd.DataFrame, n_clusters: int | None, notes: list[Note]) -> None:
    if n_clusters is not None and not _has_distinct_rows(table, n_clusters):
        raise Failure(
            Exit.USAGE,
            f"Cannot make {n_clusters:,} clusters: the columns in use have only "
            f"{counted(len(table.drop_duplicates()), 'different row')}.",
        )
    if table.shape[1] == 1:
        notes.append(Note("Only one column is in use. The test needs two to find anything."))
    if len(table) < _FEW_ROWS:
        notes.append(
            Note(f"With {counted(len(table), 'row')}, the test can detect only very clear clusters.")
        )


def sampled(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The rows on which K is chosen and the test is run. They keep their index."""
    if len(table) <= settings.sample_rows:
        return table
    generator = np.random.default_rng(derive_seed(settings.seed, "sample"))
    sample = table.iloc[np.sort(generator.choice(len(table), settings.sample_rows, replace=False))]
    return sample if _has_distinct_rows(sample, settings.n_clusters or 2) else table


def choose_k(sample: pd.DataFrame, settings: Settings, notes: list[Note]) -> Choice:
    with progress("Comparing numbers of clusters"), _calling_library(notes):
        found = sigcat.estimate_k(sample, settings.k_max, random_state=settings.seed, n_jobs=settings.jobs)
    return Choice(int(found.k), found.scores, bool(found.at_k_max))


def weigh_evidence(
    sample: pd.DataFrame, n_rows: int, settings: Settings, notes: list[Note], labels: pd.Series | None = None
) -> Evidence:
    """Test `labels`, or the best partition into the given K, or the best at any K."""
    # One cluster is the null itself, so with -k 1 the question stays open.
    partition: dict[str, Any] = {"n_clusters": None if settings.n_clusters == 1 else settings.n_clusters}
    if labels is not None:
        partition = {"labels": labels.cat.codes.loc[sample.index].to_numpy()}
    with _calling_library(notes):
        result = sigcat.significance_test(
            sample.rename(columns=brief_name),  # Its warnings list columns.
            **partition,
            n_resamples=settings.resamples,
            k_max=settings.k_max,
            stop_after=_STOP_AFTER,
            progress=shows_progress(),
            random_state=settings.seed,
            n_jobs=settings.jobs,
        )
    return Evidence(
        float(result.pvalue),
        float(result.statistic),
        float(result.effect_size),
        np.asarray(result.null_distribution),
        result.null_hypothesis,
        result.statistic_name,
        n_rows,
        len(sample),
    )


def find_clusters(
    table: pd.DataFrame, method: str, n_clusters: int, settings: Settings, notes: list[Note]
) -> Clustering:
    with progress(f"Clustering {counted(len(table), 'row')}"), _calling_library(notes):
        estimator = sigcat.CategoricalMixture if method == "mixture" else sigcat.KSigCat
        fitted = estimator(n_clusters, random_state=settings.seed, n_jobs=settings.jobs).fit(table)
        order = _by_size(fitted.labels_, n_clusters)
        scores = fitted._score_table
        scores = replace(scores, scores=scores.scores[:, order], bias=scores.bias[order])
        probabilities = memberships(method, scores, table)
    return Clustering(method, np.argsort(order)[fitted.labels_], probabilities, scores)


def _by_size(labels: np.ndarray, n_clusters: int) -> np.ndarray:
    """The clusters from the largest down; of two equal ones, that with the earlier row comes first."""
    first_rows = np.full(n_clusters, len(labels))
    np.minimum.at(first_rows, labels, np.arange(len(labels)))
    return np.lexsort([first_rows, -np.bincount(labels, minlength=n_clusters)])
