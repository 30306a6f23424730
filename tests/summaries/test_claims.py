import numpy as np
import pandas as pd
import pytest

from sigcat._paper.summaries import claims, noise, published, score_claims
from sigcat._paper.summaries.verdicts import Verdict


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(noise, "N_RESAMPLES", 100)


def every_claim(runs):
    return [claim for group in claims.claims(runs).values() for claim in group]


def find(judged, words):
    return next(claim for claim in judged if words in claim.text)


def test_the_papers_own_figures_reproduce_every_claim(make_runs):
    judged = every_claim(make_runs())
    assert [claim.text for claim in judged if claim.verdict != Verdict.REPRODUCED] == []
    assert find(judged, "second best").published.startswith("7: ")
    assert find(judged, "beats all of").published.startswith("8: ")
    assert find(judged, "Seven named").published.startswith("7: ")
    assert find(judged, "on 10 sets").published.startswith("10: ")
    assert find(judged, "nearer").published == "Gap* 2.05; BIC 4.11; BKPlot 2.37"
    assert find(judged, "on the significant").published.startswith("ACC 0.762 against 0.501")


@pytest.mark.parametrize(
    ("shift", "verdict"),
    [(0.0004, Verdict.REPRODUCED), (-0.01, Verdict.WITHIN_NOISE), (-0.02, Verdict.NOT_REPRODUCED)],
)
def test_a_figure_and_a_statement_can_each_get_every_verdict(make_runs, shift, verdict):
    runs = make_runs(spread=0.1, methods=published.METHODS)
    runs.performance.loc[runs.performance["method"] == "ksigcat", ["acc", "nmi_max"]] += shift
    judged = list(score_claims.performance_claims(runs))
    assert find(judged, "K-SigCat has the published mean ACC").verdict == verdict
    assert find(judged, "higher mean NMI").verdict == verdict


def test_a_deterministic_method_has_no_noise_to_hide_in(make_runs):
    runs = make_runs(methods=["kmodes"])
    runs.performance["acc"] += 0.002
    assert find(score_claims.performance_claims(runs), "k-modes has").verdict == Verdict.NOT_REPRODUCED


@pytest.mark.parametrize(("shift", "verdict"), [(0.03, Verdict.WITHIN_NOISE), (0.2, Verdict.NOT_REPRODUCED)])
def test_a_set_that_loses_its_significance(make_runs, shift, verdict):
    runs = make_runs(methods=[], numerical=[])
    runs.pvalues.loc[runs.pvalues["dataset"] == "lymphography", "pvalue"] += shift
    claim = find(every_claim(runs), "Seven named")
    assert claim.verdict == verdict
    assert "lymphography" in claim.published and "lymphography" not in claim.ours


def test_contrary_runs_refute_the_claims_about_them(make_runs):
    runs = make_runs()
    for frame in (runs.performance, runs.numerical):
        frame.loc[frame["method"] == "ksigcat", ["acc", "nmi_max"]] = 0.1
        frame.loc[frame["method"] != "ksigcat", "acc"] += 0.05
    runs.numerical["fscore"] = 0.0
    runs.performance.loc[runs.performance["method"] == "ksigcat", "seconds"] = 1e6
    runs.performance.loc[runs.performance["method"] == "dv", "acc"] = 0.5
    runs.pvalues["pvalue"] = 0.0
    runs.gaps["gap_star"] = runs.gaps["k"]
    runs.identity[["identity", "lower", "upper"]] = [5.001, 6, 4]
    runs.datasets.loc[0, "q"] += 1
    assert [claim.text for claim in every_claim(runs) if claim.verdict != Verdict.NOT_REPRODUCED] == []


@pytest.mark.parametrize(
    ("protocol", "reason"),
    [
        ({"repeats": 3}, "Too few runs or groups: 3."),
        ({"sets": published.SETS[:9]}, "Only 9 of the 19 sets."),
        ({"methods": ["kmodes"]}, "Not run."),
        (
            {"sets": [name for name in published.SETS if name != "soybean-small"]},
            "False of the published figures too",
        ),
    ],
)
def test_thin_evidence_gets_no_verdict(make_runs, protocol, reason):
    claim = find(score_claims.performance_claims(make_runs(**protocol)), "improves on k-modes")
    assert claim.verdict == Verdict.NOT_JUDGED
    assert claim.rule.startswith(reason)


def test_sets_outside_the_paper_change_no_claim_about_scores(make_runs):
    plain, extended = make_runs(), make_runs(sets=[*published.SETS, "mine"])
    assert list(score_claims.performance_claims(plain)) == list(score_claims.performance_claims(extended))


def test_the_interval_of_a_mean_over_sets_covers_95_percent():
    runs = np.random.default_rng(0).normal(0, [[0.01], [0.1], [0.05]], (600, 3, 50))
    covered = [
        abs(trial.mean())
        <= noise.half_interval_over_sets(pd.Series(trial.std(axis=1, ddof=1)), pd.Series([50] * 3))
        for trial in runs
    ]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025)
