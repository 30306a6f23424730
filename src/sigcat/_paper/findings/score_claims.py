"""The paper's claims about its methods' scores and times. Figures have the axes score, set and method."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sigcat._paper.findings import aggregates, noise, published
from sigcat._paper.findings.aggregates import PUBLISHED_SCORES, SCORES, TITLES
from sigcat._paper.findings.numbers import number, with_interval
from sigcat._paper.findings.ranking import average_ranks
from sigcat._paper.findings.runs import Runs
from sigcat._paper.findings.verdicts import (
    Claim,
    Evidence,
    Verdict,
    as_many_sets,
    judge_figure,
    judge_statement,
    same_sets,
    shortfall,
)
from sigcat._paper.methods import METHODS


@dataclass(frozen=True)
class Experiment:
    """Runs, their table by set and method, and the sets on which the paper ran them."""

    runs: pd.DataFrame
    table: pd.DataFrame
    paper_sets: list[str]

    @classmethod
    def categorical(cls, runs: Runs) -> "Experiment":
        return cls(runs.performance, aggregates.performance(runs), published.SETS)

    def evidence(self, scores: list[str], methods: list[str]) -> Evidence:
        sets = [name for name in aggregates.sets_with(self.table, methods) if name in self.paper_sets]
        theirs, ours = (
            np.array([aggregates.grid(self.table, prefix + score, sets, methods) for score in scores])
            for prefix in ("published_", "")
        )
        random = [method for method in methods if self._is_random(method)]
        repeats = aggregates.grid(self.table, "n_runs", sets, random).to_numpy().min(initial=np.inf)
        resamples = noise.resampled_means(self.runs, scores, sets, methods) if random else np.empty(0)
        return Evidence(sets, theirs, ours, resamples, shortfall(len(sets), len(self.paper_sets), repeats))

    def _is_random(self, method: str) -> bool:
        # On numerical sets even k-modes is random, through the k-means that makes its table.
        return self.paper_sets != published.SETS or not METHODS[method].deterministic

    def mean(self, method: str, score: str) -> Claim:
        text = f"{TITLES[method]} has the published mean {SCORES[score]}."
        evidence = self.evidence([score], [method])
        if not evidence.sets:
            return Claim(text, Verdict.NOT_JUDGED, str(evidence.shortfall))
        summary = aggregates.means(self.table, [score], evidence.sets).loc[method]
        saved = number(summary.get(f"saved_{score}"))
        theirs = number(summary[f"published_{score}"]) + f" (saved partitions: {saved})" * bool(saved)
        ours = with_interval(summary[score], summary[f"{score}_ci"])
        if evidence.shortfall:
            return Claim(text, Verdict.NOT_JUDGED, evidence.shortfall, theirs, ours)
        cells = self.table.xs(method, level="method").loc[evidence.sets]
        difference = summary[score] - summary[f"published_{score}"]
        allowed, why = 0.0, "no random noise, but ties depend on how values are numbered"
        if self._is_random(method):
            allowed = noise.half_interval_over_sets(cells[f"{score}_sd"], cells["n_runs"], published.N_RUNS)
            why = f"noise ± {allowed:.4f}"
        rule = f"Figure, {len(cells)} sets: difference {difference:+z.4f}; {why}."
        return Claim(text, judge_figure(difference, allowed), rule, theirs, ours)

    def wins_on_most_sets(self, rival: str, scores: list[str]) -> Claim:
        def wins(x: np.ndarray) -> np.ndarray:
            return _ahead(x).sum(axis=1)

        return judge_statement(
            f"K-SigCat beats {TITLES[rival]} on most sets, in each score.",
            self.evidence(scores, ["ksigcat", rival]),
            lambda x: (2 * wins(x) > x.shape[1]).all(),
            lambda x: _by_score(scores, [f"{count} of {x.shape[1]}" for count in wins(x)]),
        )


def _ahead(x: np.ndarray) -> np.ndarray:
    """By score and set: whether the first method is above all others, by more than the rounding of a mean."""
    return x[..., 0] > x[..., 1:].max(axis=2) + aggregates.RELATIVE_TOLERANCE


def _by_score(scores: list[str], texts: list[str]) -> str:
    return "; ".join(f"{SCORES[score]} {text}" for score, text in zip(scores, texts, strict=True))


def performance_claims(runs: Runs) -> Iterator[Claim]:
    experiment = Experiment.categorical(runs)
    for score in PUBLISHED_SCORES:
        yield experiment.mean("ksigcat", score)
    for score in PUBLISHED_SCORES:
        yield from _best_overall(experiment, score)
    yield judge_statement(
        "K-SigCat improves on k-modes by more than 8% in mean ACC and 20% in mean NMI.",
        experiment.evidence(PUBLISHED_SCORES, ["ksigcat", "kmodes"]),
        lambda x: (_gain(x) > [0.08, 0.2]).all(),
        lambda x: _by_score(PUBLISHED_SCORES, [f"{gain:+.1%}" for gain in _gain(x)]),
    )
    yield from _counts_of_sets(experiment)
    yield experiment.wins_on_most_sets("entropy", PUBLISHED_SCORES)
    yield same_sets(
        "DV outperforms K-SigCat only on soybean-small and zoo.",
        experiment.evidence(PUBLISHED_SCORES, ["dv", "ksigcat"]),
        lambda x: np.all(_ahead(x), axis=0),
    )


def baseline_claims(runs: Runs) -> Iterator[Claim]:
    experiment = Experiment.categorical(runs)
    yield same_sets(
        "DV finds clusters on eight named sets and no others.",
        experiment.evidence(["acc"], ["dv"]),
        lambda x: ~np.isnan(x[0, :, 0]),
    )
    for method in published.RANKED_METHODS[1:]:
        yield experiment.mean(method, "acc")


def _gain(x: np.ndarray) -> np.ndarray:
    means = x.mean(axis=1)
    return means[:, 0] / np.maximum(means[:, 1], 1e-12) - 1


def _best_overall(experiment: Experiment, score: str) -> Iterator[Claim]:
    methods = published.RANKED_METHODS
    evidence = experiment.evidence([score], methods)

    def against_best_other(figures: np.ndarray, sign: int, digits: int) -> str:
        other = 1 + int(np.argmax(sign * figures[1:]))
        return f"{figures[0]:.{digits}f}; best other: {TITLES[methods[other]]} {figures[other]:.{digits}f}"

    # Compared at the precision printed, at which the paper's mean ACC ties with HD-NDW's.
    yield judge_statement(
        f"No other method has a higher mean {SCORES[score]} than K-SigCat.",
        evidence,
        lambda x: x[0].mean(axis=0).round(3).argmax() == 0,
        lambda x: against_best_other(x[0].mean(axis=0), 1, 3),
    )
    yield judge_statement(
        f"No other method has a better average rank in {SCORES[score]}.",
        evidence,
        lambda x: average_ranks(x[0]).round(1).argmin() == 0,
        lambda x: against_best_other(average_ranks(x[0]), -1, 1),
    )


def _counts_of_sets(experiment: Experiment) -> Iterator[Claim]:
    def top_two(x: np.ndarray) -> np.ndarray:
        # As in the paper's bold type, methods that print the same figure share a place.
        rounded = np.nan_to_num(x).round(3)
        higher = np.where(rounded > rounded[..., :1], rounded, np.inf)
        return (higher.min(axis=2) >= rounded.max(axis=2)).all(axis=0)

    def beats_all(x: np.ndarray) -> np.ndarray:
        return np.any(_ahead(x), axis=0)

    yield as_many_sets(
        "K-SigCat is best or second best in both ACC and NMI on 7 sets.",
        experiment.evidence(PUBLISHED_SCORES, published.METHODS),
        top_two,
    )
    yield as_many_sets(
        "K-SigCat beats all of CMS, HD-NDW and CDC_DR on 8 sets (in ACC or in NMI: the reading that gives "
        "those 8).",
        experiment.evidence(PUBLISHED_SCORES, ["ksigcat", "cms", "hd-ndw", "cdc-dr"]),
        beats_all,
    )


def timing_claims(runs: Runs) -> Iterator[Claim]:
    experiment = Experiment.categorical(runs)

    def slower(x: np.ndarray, factor: int) -> int:
        return int((x[0, :, 1] > factor * x[0, :, 0]).sum())

    yield judge_statement(
        "Entropy takes more than twice K-SigCat's time on most sets.",
        experiment.evidence(["seconds"], ["ksigcat", "entropy"]),
        lambda x: 2 * slower(x, 2) > x.shape[1],
        lambda x: f"{slower(x, 2)} of {x.shape[1]}",
    )
    yield judge_statement(
        "A run of K-SigCat takes less time than one of DV on all sets.",
        experiment.evidence(["seconds"], ["ksigcat", "dv"]),
        lambda x: slower(x, 1) == x.shape[1],
        lambda x: f"{slower(x, 1)} of {x.shape[1]}",
    )


def numerical_claims(runs: Runs) -> Iterator[Claim]:
    experiment = Experiment(runs.numerical, aggregates.numerical(runs), published.NUMERICAL_SETS)
    scores = [*PUBLISHED_SCORES, "fscore"]
    for score in scores:
        yield experiment.mean("ksigcat", score)
    yield judge_statement(
        "K-SigCat has higher mean scores than k-means++.",
        experiment.evidence(scores, ["ksigcat", "kmeans"]),
        lambda x: (_gain(x) > 0).all(),
        lambda x: _by_score(scores, [f"{ours:.3f} against {other:.3f}" for ours, other in x.mean(axis=1)]),
    )
    yield experiment.wins_on_most_sets("kmodes", scores)
