import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sigcat._encoding import Table
from sigcat._paper.experiments.replicates import OBSERVED, RANDOMIZED
from sigcat._paper.findings import noise, statistics
from sigcat._paper.findings.resampled_searches import resampled_estimates, resampled_pvalues

TABLE = Table.from_codes(np.array(list(itertools.product(range(2), repeat=3))))


def searches(observed, nulls):
    """From K's runs on the table, and an array of groups × tables × K. K starts at 2."""
    rows = [(OBSERVED, 0, run, k, srs) for k, runs in enumerate(observed, 2) for run, srs in enumerate(runs)]
    rows += [(RANDOMIZED, group, i, k + 2, srs) for (group, i, k), srs in np.ndenumerate(nulls)]
    return pd.DataFrame(rows, columns=["role", "group", "replicate", "k", "srs"]).assign(table="real")


@pytest.mark.parametrize("seed", range(6))
def test_with_nothing_to_vary_every_resample_is_the_experiment_itself(seed):
    random = np.random.default_rng(seed)
    curve = 100 - np.cumsum(random.integers(20, size=7))
    # Few tables and small integers give ties, gaps of zero and spreads of zero.
    frame = searches(curve[:, None], curve + random.integers(-1, 3, (1, 2, 7)))
    curves = statistics.curves(frame, TABLE).set_index("k")
    gap = statistics.gaps(frame).set_index("k")["gap_star"].idxmax()
    estimates = resampled_estimates(frame, TABLE, "set").drop(columns="resample").drop_duplicates()
    assert estimates.to_numpy().tolist() == [[gap, gap, curves["bic"].idxmin(), curves["bkplot"].idxmax()]]
    one_k = frame[frame["k"] == 2]
    assert set(resampled_pvalues(one_k, "set")["median"]) == set(statistics.pvalues(one_k)["pvalue"])


def test_resamples_count_the_noise_of_the_observed_srs_which_the_groups_do_not_show(monkeypatch):
    monkeypatch.setattr(noise, "N_RESAMPLES", 4000)
    # 27 of 50 runs find a deep optimum, and the lower median is there only if 25 or more do.
    frame = searches([[10.0] * 27 + [30.0] * 23], np.full((5, 4, 1), 20.0))
    assert set(statistics.pvalues(frame)["pvalue"]) == {0}
    flipped = resampled_pvalues(frame, "set")["median"].mean()
    assert flipped == pytest.approx(stats.binom.cdf(24, 50, 27 / 50), abs=0.025)


def test_resamples_count_the_noise_of_the_groups():
    nulls = np.array([[[11, 9], [13, 11]], [[9, 11], [11, 13]]])  # One group chooses K = 2, the other K = 3.
    estimates = resampled_estimates(searches([[10], [10]], nulls), TABLE, "set")
    assert set(estimates["gap_mean"]) == {2, 2.5, 3}
    assert estimates["bkplot"].isna().all()


def test_the_order_of_the_stored_searches_does_not_matter():
    random = np.random.default_rng(0)
    frame = searches(random.normal(50, 1, (6, 9)), random.normal(51, 1, (4, 5, 6)))
    shuffled = frame.sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(*(resampled_estimates(f, TABLE, "set") for f in (frame, shuffled)))
    pd.testing.assert_frame_equal(*(resampled_pvalues(f[f["k"] == 2], "set") for f in (frame, shuffled)))
