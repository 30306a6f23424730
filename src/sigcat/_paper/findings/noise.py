"""How far a figure would move if the experiment were run again."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from sigcat._seeds import derive_seed

N_RESAMPLES = 1000


def half_interval(standard_error: np.ndarray, n_runs: np.ndarray) -> np.ndarray:
    """Half the width of Student's 95% interval. NaN for a single run."""
    df = np.where(np.asarray(n_runs) > 1, np.asarray(n_runs) - 1, np.nan)
    # Older SciPy's t.ppf is off in the tenth digit, which the tables print.
    share = betaincinv(0.5, df / 2, 0.95)
    return np.sqrt(df * share / (1 - share)) * standard_error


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
            drawn = generator(dataset, method).choice(rows, (N_RESAMPLES, len(rows)))
            means[:, :, s, m] = values[drawn].mean(axis=1)
    return means


def by_resample(resampled: pd.DataFrame, column: str, sets: list[str]) -> np.ndarray:
    """One column of a table by set and resample, as resamples × sets."""
    wide = resampled.pivot(index="resample", columns="dataset", values=column)
    return wide.reindex(index=range(N_RESAMPLES), columns=sets).to_numpy(dtype=float)


def interval(resampled: pd.DataFrame, column: str) -> pd.DataFrame:
    """By set: the middle 95% of the resamples, as `<column>_low` and `<column>_high`."""
    values = resampled.groupby("dataset")[column]
    ends = {"low": values.quantile(0.025, "lower"), "high": values.quantile(0.975, "higher")}
    return pd.DataFrame(ends).add_prefix(f"{column}_")


def generator(*identity: str) -> np.random.Generator:
    # A fixed master seed: the same runs must always give the same tables.
    return np.random.default_rng(derive_seed(0, "resample", *identity))
