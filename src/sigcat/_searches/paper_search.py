"""Algorithm 1 of the paper."""

import numpy as np

from sigcat._core.monte_carlo import monte_carlo_search
from sigcat._core.random import new_stream
from sigcat._core.screen import new_screen
from sigcat._core.tally import (
    expected_entropy_of_counts,
    new_tally,
    srs_of_tally,
)
from sigcat._encoding import Table
from sigcat._searches.partition import Partition
from sigcat._seeds import derive_seed
from sigcat._threads import in_threads, stop_flag


def paper_run(table: Table, k: int, seed: int, objective: str = "srs") -> Partition:
    """One run of the paper's Algorithm 1, on "srs" or on expected entropy ("ee")."""
    entropy = {"srs": False, "ee": True}[objective]
    weights = np.ones(table.n_rows, np.uint32)
    tally = new_tally(
        table.codes, weights, table.offsets, int(k), table.n_rows, stop_flag(), table.blank_values
    )
    screen = new_screen(tally, enabled=not entropy and len(tally.blanks) == 0)
    monte_carlo_search(tally, screen, entropy, new_stream(seed))
    value = expected_entropy_of_counts(tally.counts) if entropy else srs_of_tally(tally)
    return Partition(tally.labels.view(np.int32), value, tally.counts)


def median_paper_srs(table: Table, k: int, n_runs: int, seed: int, n_threads: int) -> float:
    """The paper's observed statistic, the lower median of its runs: the 25th smallest of 50."""
    seeds = (derive_seed(seed, "observed", k, run) for run in range(n_runs))
    values = in_threads(lambda of_run: paper_run(table, k, of_run).value, seeds, n_threads)
    return sorted(values)[(n_runs - 1) // 2]
