"""What the two experiments on randomized tables share.

Each is a list of replicates: runs on the table itself, then groups of randomized tables. A replicate's seeds
come from its identity, so it gives the same numbers in whichever chunk, job or node it runs.
"""

from typing import NamedTuple

import pandas as pd

from sigcat._encoding import Table, swapped
from sigcat._searches import paper_run
from sigcat._seeds import derive_seed

OBSERVED, RANDOMIZED = "observed", "randomized"


class Design(NamedTuple):
    observed_runs: int
    groups: int
    tables: int


class Chunk(NamedTuple):
    number: int = 1
    of: int = 1


def search_replicates(table: Table, ks: range, design: Design, chunk: Chunk, seed: int) -> pd.DataFrame:
    """One paper run's SRS for each of the chunk's replicates and each K. All K share a randomized table."""
    replicates = [(OBSERVED, 0, run) for run in range(design.observed_runs)]
    replicates += [(RANDOMIZED, group, i) for group in range(design.groups) for i in range(design.tables)]
    rows = []
    for replicate in replicates[chunk.number - 1 :: chunk.of]:
        searched = (
            table if replicate[0] == OBSERVED else swapped(table, derive_seed(seed, *replicate, "swap"))
        )
        for k in ks:
            run = paper_run(searched, k, derive_seed(seed, *replicate, k), like=table)
            rows.append((*replicate, k, run.value))
    return pd.DataFrame(rows, columns=["role", "group", "replicate", "k", "srs"])
