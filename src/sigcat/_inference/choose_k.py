"""How many clusters?"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sigcat._encoding import Table, check_choice, check_count, check_fits_memory, collapsed, encode, swapped
from sigcat._inference.criteria import BKPLOT_LOOKAHEAD, bic, bkplot, gap_star
from sigcat._mixture import best_mixture
from sigcat._searches import median_paper_srs, paper_run
from sigcat._seeds import RandomState, derive_seed, master_seed
from sigcat._threads import in_threads, thread_count

_STARTS = 10
# The prior on K. The smoothing is fitted to the data, which flatters an extra cluster on a few dozen rows.
_NATS_PER_CLUSTER = 2.0
_PAPER_RUNS = 20
_LEAST_K_MAX = {"auto": 1, "gap": 2, "bic": 2, "bkplot": 2 + BKPLOT_LOOKAHEAD}


@dataclass(frozen=True, eq=False)
class KEstimate:
    """The outcome of `estimate_k`.

    `scores` is the criterion by K; higher is better, except for "bic". `at_k_max` is true if `k` is the
    largest K scored and the table allows more, so that a higher `k_max` may give another answer.
    """

    k: int
    at_k_max: bool
    scores: pd.Series = field(repr=False)


def estimate_k(
    X: Any,
    k_max: int = 10,
    *,
    method: str = "auto",
    random_state: RandomState = None,
    n_jobs: int | None = None,
) -> KEstimate:
    """Estimate the number of clusters.

    Parameters
    ----------
    X : DataFrame or 2-D array of hashable values
    k_max : int
        The largest K to fit; lowered to the number of distinct rows if there are fewer.
    method : {"auto", "gap", "bic", "bkplot"}
        "auto" compares the Bayesian evidence for mixtures, and can answer 1. The others are the criteria of
        Hu et al., which start at 2; "bkplot" scores K only up to `k_max` − 3.
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.
    """
    check_choice("method", method, _LEAST_K_MAX)
    k_max = check_count("k_max", k_max, _LEAST_K_MAX[method])
    seed, n_threads = master_seed(random_state), thread_count(n_jobs)
    table = encode(X)
    rows = collapsed(table, k_max)
    n_distinct = rows.table.n_rows
    if n_distinct < _LEAST_K_MAX[method]:
        raise ValueError(
            f"method={method!r} needs {_LEAST_K_MAX[method]} distinct rows, but X has {n_distinct}."
        )
    k_max = min(k_max, n_distinct)
    check_fits_memory(table, k_max)
    if method == "auto":
        ks = range(1, k_max + 1)
        fits = (best_mixture(table, rows, k, _STARTS, None, seed, n_threads) for k in ks)
        scores = pd.Series([fit.evidence for fit in fits], ks) - _NATS_PER_CLUSTER * np.array(ks)
    else:
        scores = _paper_scores(table, k_max, method, seed, n_threads)
    k = int(scores.idxmin() if method == "bic" else scores.idxmax())
    at_k_max = bool(k == scores.index[-1] and k_max < n_distinct)
    return KEstimate(k, at_k_max, scores.rename(method).rename_axis("k"))


def _paper_scores(table: Table, k_max: int, method: str, seed: int, n_threads: int) -> pd.Series:
    ks = range(2, k_max + 1)
    curve = pd.Series([median_paper_srs(table, k, _PAPER_RUNS, seed, n_threads) for k in ks], ks)
    if method != "gap":
        return bic(curve, table) if method == "bic" else bkplot(curve)

    def null_curve(number: int) -> list[float]:
        null = swapped(table, derive_seed(seed, "swap", number))
        return [paper_run(null, k, derive_seed(seed, "null", number, k)).value for k in ks]

    return gap_star(curve, np.array(list(in_threads(null_curve, range(_PAPER_RUNS), n_threads))))
