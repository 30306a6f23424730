"""Appendix A: expected entropy in terms of SRS, and the bounds that the paper states for it.

With T = Σ n ln n over the clusters' sizes, the identity is N·EE = SRS + SRS′ + (Q − 2M)·T.
The stated bounds put M and N/K in the place of Q.
"""

import numpy as np
import pandas as pd
from scipy.special import xlogy

from sigcat._encoding import Table
from sigcat._paper.baselines.values import Values
from sigcat._searches import expected_entropy_of, paper_run, srs_of
from sigcat._seeds import derive_seed


def check_identity(table: Table, k: int, seed: int) -> pd.DataFrame:
    """EE, the identity's right-hand side and both bounds, for two searched partitions and a random one."""
    partitions = {
        "ksigcat": paper_run(table, k, derive_seed(seed, "ksigcat"), objective="srs").labels,
        "entropy": paper_run(table, k, derive_seed(seed, "entropy"), objective="ee").labels,
        "random": np.random.default_rng(derive_seed(seed, "random")).integers(k, size=table.n_rows),
    }
    return pd.DataFrame(
        [{"partition": name, **_sides(table, labels, k)} for name, labels in partitions.items()]
    )


def _sides(table: Table, labels: np.ndarray, k: int) -> dict[str, float]:
    n, m = table.n_rows, table.n_columns
    values = Values.of(table)
    sizes = np.bincount(labels, minlength=k)
    complements = sizes - values.one_hot().T @ np.eye(k)[labels]
    size_term = xlogy(sizes, sizes).sum()
    both_srs = srs_of(table, labels) + m * size_term - xlogy(complements, complements).sum()
    return {
        "ee": expected_entropy_of(table, labels),
        "identity": (both_srs + (values.count - 2 * m) * size_term) / n,
        "lower": (both_srs - m * size_term) / n,
        "upper": (both_srs + (n / k - 2 * m) * size_term) / n,
    }
