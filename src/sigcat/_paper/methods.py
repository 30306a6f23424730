"""Every clustering method that the experiments can run, behind one interface.

The workflow imports this module to check the config, so each method is imported only when it runs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from time import process_time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from threadpoolctl import ThreadpoolController

    from sigcat._encoding import Table


@dataclass(frozen=True)
class Method:
    """A method's title, and where in `baselines` its function `(table, k, seed) -> labels` is."""

    title: str
    function: str
    deterministic: bool = False
    in_paper: bool = True
    requires: str | None = None

    def run(self, table: "Table", k: int, seed: int) -> "np.ndarray | None":
        """One run's labels, or None if the method finds no clusters."""
        return self.timed(table, k, seed)[0]

    def timed(self, table: "Table", k: int, seed: int) -> tuple["np.ndarray | None", float]:
        """One run's labels, and its CPU time, which leaves out any wait for a core.

        BLAS and OpenMP are held to one thread, because the order of their sums decides ties and the basis
        of a degenerate eigenspace. That limit is process-wide: call this from one thread at a time.
        """
        if not 1 <= k <= table.n_rows:
            raise ValueError(f"{self.title} cannot make {k} clusters of {table.n_rows} rows.")
        cluster, thread_pools = _load(self.function)
        with thread_pools.limit(limits=1):
            start = process_time()
            return cluster(table, k, seed), process_time() - start


@cache
def _load(function: str) -> tuple[Callable[..., "np.ndarray | None"], "ThreadpoolController"]:
    from threadpoolctl import ThreadpoolController

    # A controller sees only the libraries loaded before it, and takes milliseconds to find them.
    cluster = resolve_name(f"sigcat._paper.baselines.{function}")
    return cluster, ThreadpoolController()


METHODS = {
    "ksigcat": Method("K-SigCat", "monte_carlo:ksigcat"),
    "entropy": Method("Entropy", "monte_carlo:entropy"),
    "dv": Method("DV", "dv:cluster", deterministic=True),
    "kmodes": Method("k-modes", "kmodes:cluster", deterministic=True),
    "cms": Method("CMS", "cms:cluster"),
    "hd-ndw": Method("HD-NDW", "hd_ndw:cluster"),
    "cdc-dr": Method("CDC_DR", "cdc_dr:cluster"),
    "sweep": Method("Sweep", "library:sweep", in_paper=False),
    "thorough": Method("Thorough", "library:thorough", in_paper=False),
    "mixture": Method("Mixture", "library:mixture", in_paper=False),
    "stepmix": Method("StepMix", "latent_class:cluster", in_paper=False, requires="stepmix"),
    "onehot-kmeans": Method("One-hot k-means", "kmeans:on_one_hot", in_paper=False),
}
