"""The SRS curves from which Gap*, BIC and BKPlot estimate K."""

import pandas as pd

from sigcat._encoding import Table
from sigcat._paper.data.dataset import Dataset
from sigcat._paper.experiments.replicates import Chunk, Design, search_replicates
from sigcat._seeds import derive_seed


def curve_searches(dataset: Dataset, k_max: int, design: Design, chunk: Chunk, seed: int) -> pd.DataFrame:
    table = Table.from_codes(dataset.values)
    ks = range(2, min(k_max, table.n_rows) + 1)
    return search_replicates(table, ks, design, chunk, derive_seed(seed, "cluster_number", dataset.name))
