"""Is there any structure? Compare the lowest SRS found with that of randomized tables."""

import warnings
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from sigcat._encoding import (
    Table,
    as_rows,
    check_choice,
    check_count,
    check_fits_memory,
    encode,
    encode_labels,
    permuted,
    rows_to_cluster,
    swapped,
)
from sigcat._inference.dependence import artefacts
from sigcat._inference.light_search import light_search
from sigcat._searches import median_paper_srs, paper_run, srs_of
from sigcat._seeds import RandomState, derive_seed, master_seed
from sigcat._threads import in_threads, interruptibly, thread_count

# Equal partitions can differ in the last bits of their SRS, as their clusters are summed in another order.
TIE = 1e-12

_NULLS = {
    "permute": "The columns are independent of each other.",
    "swap": "The table has no more structure than itself after one swap of two values in each column.",
}
_PAPER_OBSERVED_RUNS = 50
_PILOT_TABLES = 20
_CELLS_PER_TASK = 50_000


@dataclass(frozen=True, eq=False)
class SignificanceResult:
    """The outcome of `significance_test`. A lower statistic means more structure.

    `effect_size` is the share by which SRS lies below the mean of the randomized tables: 0.01 is 1%.
    """

    pvalue: float
    effect_size: float
    null_hypothesis: str
    statistic: float
    statistic_name: str
    null_distribution: np.ndarray = field(repr=False)


class _Scale(NamedTuple):
    """Turns a table's SRS at several K into one statistic: the lowest of them in standard units."""

    centre: np.ndarray
    spread: np.ndarray

    def standardized(self, srs: np.ndarray) -> np.ndarray:
        return (srs - self.centre) / self.spread


def significance_test(
    X: Any,
    n_clusters: int | None = None,
    *,
    labels: Any = None,
    null: str = "permute",
    n_resamples: int = 999,
    k_max: int = 10,
    stop_after: int | None = None,
    progress: bool = False,
    random_state: RandomState = None,
    n_jobs: int | None = None,
) -> SignificanceResult:
    """Test whether X has more cluster structure than a table of independent columns.

    Parameters
    ----------
    X : DataFrame or 2-D array of hashable values
    n_clusters : int or None
        Give it only if it was fixed before looking at X. With None the test tries several K up to `k_max`
        and allows for that, so its p-value holds whatever K is then chosen.
    labels : array-like or None
        A partition from any algorithm. It is compared with partitions optimized on the randomized tables.
    null : {"permute", "swap"}
        "permute" shuffles each column, and gives an exact test. "swap" is the procedure of Hu et al., with
        their p-value b/B; it has little power, and needs `n_clusters` or `labels`.
    n_resamples : int
        The number of randomized tables, B.
    stop_after : int or None
        Stop once this many randomized tables were as good as X (Besag and Clifford). The test stays exact.
    progress : bool
        Show a progress bar on standard error.
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.
    """
    check_choice("null", null, _NULLS)
    check_count("n_resamples", n_resamples)
    stop_after = n_resamples + 1 if stop_after is None else check_count("stop_after", stop_after)
    seed, n_threads = master_seed(random_state), thread_count(n_jobs)
    X = as_rows(X)
    table = encode(X)
    ks = _cluster_numbers(table, n_clusters, labels, check_count("k_max", k_max, 2), null)
    given = None if labels is None else np.array([srs_of(table, labels)])
    search = light_search(table, ks, seed)

    def null_srs(*identity: str | int) -> np.ndarray:
        of_table = derive_seed(seed, *identity)
        if null == "swap":
            return np.array([paper_run(swapped(table, of_table), ks[0], derive_seed(of_table)).value])
        return search(permuted(table, of_table))

    if null == "swap":
        found = given
        if found is None:
            found = np.array([median_paper_srs(table, ks[0], _PAPER_OBSERVED_RUNS, seed, n_threads)])
    else:
        for artefact in artefacts(table, list(getattr(X, "columns", range(table.n_columns)))):
            warnings.warn(artefact, UserWarning, stacklevel=2)
        found = interruptibly(lambda: search(_rows_shuffled(table, seed)))
    observed = found if given is None else given
    scale = _Scale(np.zeros(1), np.ones(1))
    if len(ks) > 1:
        scale = _pilot_scale(
            np.array(list(in_threads(lambda i: null_srs("pilot", i), range(_PILOT_TABLES), n_threads)))
        )
    # A partition from a stronger search than the null tables get could beat them by effort alone.
    to_beat = scale.standardized(np.maximum(found, observed) * (1 + TIE) + TIE).min()

    nulls, n_as_good = [], 0
    with closing(_resampled(null_srs, n_resamples, table, n_threads, progress)) as resamples:
        for srs in resamples:
            nulls.append(srs)
            n_as_good += int(scale.standardized(srs).min() <= to_beat)
            if n_as_good == stop_after:
                break
    counts_itself = null == "permute" and n_as_good < stop_after
    clearest = scale.standardized(observed).argmin()
    typical = np.mean(nulls, axis=0)[clearest]
    return SignificanceResult(
        pvalue=(n_as_good + counts_itself) / (len(nulls) + counts_itself),
        effect_size=float(1 - observed[clearest] / typical) if typical > 0 else 0.0,
        null_hypothesis=_NULLS[null],
        statistic=float(scale.standardized(observed)[clearest]),
        statistic_name=_statistic_name(ks),
        null_distribution=scale.standardized(np.array(nulls)).min(axis=1),
    )


def _cluster_numbers(table: Table, n_clusters: int | None, labels: Any, k_max: int, null: str) -> list[int]:
    if labels is not None:
        k = encode_labels(labels, table.n_rows)[1]
        if n_clusters not in (None, k):
            raise ValueError(f"n_clusters is {n_clusters!r}, but labels has {k} different values.")
        ks = [k]
    elif n_clusters is not None:
        ks = [check_count("n_clusters", n_clusters)]
        rows_to_cluster(table, ks[0])
    elif null == "swap":
        raise ValueError('null="swap" needs n_clusters or labels: the paper tests one given K.')
    else:
        # Neighbouring K see much the same structure, so doubling saves work and loses little power.
        ks = [2**power for power in range(1, max(2, min(k_max, table.n_rows // 2)).bit_length())]
    check_fits_memory(table, ks[-1])
    return ks


def _rows_shuffled(table: Table, seed: int) -> Table:
    """The order of the rows steers a search, and the permuted tables come in random order."""
    order = np.random.default_rng(derive_seed(seed, "order")).permutation(table.n_rows)
    return table.with_codes(table.codes.take(order, axis=0))


def _pilot_scale(pilot: np.ndarray) -> _Scale:
    """The pilot tables are used for nothing else, so X and the null tables stay exchangeable."""
    centre = pilot.mean(axis=0)
    return _Scale(centre, np.maximum(pilot.std(axis=0), 1e-6 * np.maximum(centre, 1)))


def _resampled(
    null_srs: Callable[[str, int], np.ndarray], n_resamples: int, table: Table, n_threads: int, progress: bool
) -> Generator[np.ndarray, None, None]:
    per_task = int(np.clip(_CELLS_PER_TASK // table.codes.size, 1, 8))

    def run(first: int) -> list[np.ndarray]:
        return list(in_threads(partial(null_srs, "null"), range(n_resamples)[first : first + per_task], 1))

    with (
        tqdm(total=n_resamples, desc="Testing", unit=" tables", leave=False, disable=not progress) as bar,
        closing(in_threads(run, range(0, n_resamples, per_task), n_threads)) as batches,
    ):
        for batch in batches:
            bar.update(len(batch))
            yield from batch


def _statistic_name(ks: list[int]) -> str:
    if len(ks) == 1:
        return f"SRS at K = {ks[0]}"
    return f"lowest standardized SRS over K = {', '.join(map(str, ks))}"
