"""How far a figure would move if the experiment were run again."""

import numpy as np
import pandas as pd
from scipy import stats

from sigcat._seeds import derive_seed

N_RESAMPLES = 1000


def half_interval(standard_error: np.ndarray, n_runs: np.ndarray) -> np.ndarray:
    """Half the width of Student's 95% interval. NaN for a single run."""
    return stats.t.ppf(0.975, np.asarray(n_runs, dtype=float) - 1) * standard_error


def half_interval_over_sets(spreads: pd.Series, n_runs: pd.Series, other_runs: float = np.inf) -> float:
    """The same for a mean over sets, or for its difference from a like mean of `other_runs` runs a set."""
    variance = (spreads**2 * (1 / n_runs + 1 / other_runs)).sum(skipna=False)
    return float(half_interval(np.sqrt(variance) / max(len(spreads), 1), n_runs.min()))


def resampled_means(runs: pd.DataFrame, scores: list[str], sets: list[str], methods: list[str]) -> np.ndarray:
    """Mean scores after drawing each method's runs on each set with replacement.

    The axes are resample, score, set and method.
    """
    cells = runs.groupby(["dataset", "method"]).indices
    values = runs[scores].to_numpy()
    means = np.empty((N_RESAMPLES, len(scores), len(sets), len(methods)))
    for s, dataset in enumerate(sets):
        for m, method in enumerate(methods):
            rows = cells[dataset, method]
            drawn = _generator(dataset, method).choice(rows, (N_RESAMPLES, len(rows)))
            means[:, :, s, m] = values[drawn].mean(axis=1)
    return means


def single_groups(by_group: pd.Series, sets: list[str]) -> np.ndarray:
    """Resamples × sets: one group's result for each set, drawn from a Series indexed by set and group.

    All groups of a set share one observed SRS, so their median or mode varies less than it would in a new
    experiment. A single group's noise is of the same order as that of the observed SRS.
    """
    drawn = np.empty((N_RESAMPLES, len(sets)))
    for s, dataset in enumerate(sets):
        drawn[:, s] = _generator(dataset).choice(by_group.loc[dataset].to_numpy(), N_RESAMPLES)
    return drawn


def _generator(*identity: str) -> np.random.Generator:
    # A fixed master seed: the same runs must always give the same tables.
    return np.random.default_rng(derive_seed(0, "resample", *identity))
