"""The best mixture of K clusters that EM reaches from the optima of SRS."""

from functools import partial

import pandas as pd

from sigcat._encoding import Table, WeightedRows, working_sample
from sigcat._mixture.em import Fit, iterate, softened, warm_up
from sigcat._mixture.prior import Prior
from sigcat._searches import best_labels, escaped, local_optima
from sigcat._threads import as_one_task_if_small, in_threads, interruptibly

_MOST_PATIENCE = 150
_ROWS_OF_PATIENCE = 25_000
_MOST_ITERATIONS = 100
# A sample leaves the parameters all but settled, and each further pass costs the whole table.
_MOST_ITERATIONS_AFTER_SAMPLE = 10


def best_mixture(
    table: Table, rows: WeightedRows, k: int, n_init: int, strength: float | None, seed: int, n_threads: int
) -> Fit:
    """`rows` is the table, collapsed. With no `strength` of smoothing, each column gets its likeliest."""
    search = partial(_search, table, rows, k, n_init, strength, seed, n_threads)
    return as_one_task_if_small(search, table.codes.size * k, n_threads)


def _search(
    table: Table, rows: WeightedRows, k: int, n_init: int, strength: float | None, seed: int, n_threads: int
) -> Fit:
    sample = working_sample(table, rows, k, seed)
    optima = local_optima(sample, k, n_init, seed, n_threads)
    # On a small table EM hardly moves a row, so only a start near the true minimum makes seeds agree.
    patience = min(_MOST_PATIENCE, _ROWS_OF_PATIENCE // sample.table.n_rows)
    optima[0] = interruptibly(lambda: escaped(sample, optima[0], patience, seed, thorough=True))
    starts = list({round(optimum.value, 6): optimum.counts.T for optimum in optima}.values())
    prior = Prior.around(table, starts[0], 1.0 if strength is None else strength)

    def warmed_up(rank: int) -> Fit:
        start = softened(sample, starts[rank], prior) if rank % 2 else starts[rank]
        return warm_up(sample, start, prior, choose_smoothing=strength is None)

    def fills_clusters(fit: Fit) -> bool:
        return len(pd.unique(best_labels(sample.table, fit.terms, 1))) == k

    def promise(fit: Fit) -> tuple[bool, float]:
        return fills_clusters(fit), fit.evidence if strength is None else fit.objectives[-1]

    best = max(in_threads(warmed_up, range(len(starts)), n_threads), key=promise)
    chosen = prior.fitted_to(best.counts) if strength is None else prior
    finished = interruptibly(lambda: iterate(sample, best.counts, chosen, _MOST_ITERATIONS))
    if fills_clusters(best) and not fills_clusters(finished):
        finished = best
    if sample.groups is None:
        return iterate(rows, finished.counts, finished.prior, _MOST_ITERATIONS_AFTER_SAMPLE, n_threads)
    return finished
