"""Compiling on the second core. numba compiles one kernel at a time in a process, so that takes another."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sigcat._core.ascent import climb
from sigcat._encoding import Table, collapsed, permuted
from sigcat._mixture import (
    Layout,
    Observations,
    Prior,
    Responses,
    Scale,
    Search,
    Starts,
    Stopping,
    iterate,
    most_likely,
    summed_terms,
)
from sigcat._searches import kmeans


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """On first use, the kernels that an analysis needs last go into the cache while it runs its test."""
    child = None
    if sys.executable and _can_be_cached(climb):
        command = [sys.executable, "-P", "-c", f"import {__name__} as ahead; ahead.run_late_kernels()"]
        quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        child = subprocess.Popen(command, **quiet)
    try:
        yield
    finally:
        if child is not None:  # numba renames a finished file into place, so this leaves none half written.
            child.kill()
            child.wait()


def run_late_kernels() -> None:
    """All but the searches, in the order in which an analysis needs them."""
    table, weights = Table.from_codes(np.eye(3, dtype=int)), np.ones(3)
    permuted(table, 0)
    counts = np.ones((len(table.is_skipped) + 1, 1))
    fit = iterate(collapsed(table, 1), counts, Prior.around(table, counts, 1.0), 1)
    summed_terms(table, fit.terms)
    layout = Layout.of(table, weights, [Scale("nominal")] * 3)
    data = Responses.of(layout, table)
    Starts(layout, data).from_memberships(np.ones((3, 1))).posterior(data)
    kmeans(np.eye(3), weights, 2, 1, np.random.default_rng(0))
    most_likely(Observations(table), 1, Search(1, 0), Stopping())


def _can_be_cached(kernel: Any) -> bool:
    """Whether there is a cache, and it lacks this kernel."""
    folder = kernel.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*.{kernel.py_func.__qualname__}-*.nbi"))
