"""What the library says about a set without its label: its default test, and its estimate of K."""

import pandas as pd

from sigcat import estimate_k, significance_test
from sigcat._paper.data.dataset import Dataset
from sigcat._seeds import derive_seed


def default_answers(dataset: Dataset, k_max: int, n_resamples: int, seed: int) -> pd.DataFrame:
    seed = derive_seed(seed, "defaults", dataset.name)
    # Stopping early keeps the test exact, and only coarsens p-values above 0.1.
    stop_after = n_resamples // 10 + 1
    test = significance_test(
        dataset.values, n_resamples=n_resamples, stop_after=stop_after, random_state=seed, n_jobs=1
    )
    estimate = estimate_k(dataset.values, k_max, random_state=seed, n_jobs=1)
    return pd.DataFrame([{"pvalue": test.pvalue, "effect_size": test.effect_size, "k": estimate.k}])
