"""A lock on numba's cache, which has none.

The cache is keyed by processor, so filling it beforehand would not help a cluster's other kinds of node.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from numba.core import event


class _Turns(event.Listener):
    """numba announces its own lock, which it holds, re-entrantly, while it loads, compiles and saves."""

    def __init__(self, file: IO[str]) -> None:
        self.file, self.depth, self.in_process = file, 0, threading.RLock()

    def on_start(self, _: Any) -> None:
        self.in_process.acquire()
        self.depth += 1
        if self.depth == 1:
            self._flock("LOCK_EX")

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self._flock("LOCK_UN")
        self.in_process.release()

    def _flock(self, operation: str) -> None:
        # Windows and some network file systems have no such locks, and there jobs go ahead without.
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(self.file, getattr(fcntl, operation))


@contextmanager
def one_compiler_at_a_time(path: Path) -> Iterator[None]:
    """Of the processes that share `path`, the first to need a kernel compiles it, and the others load it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file, event.install_listener("numba:compiler_lock", _Turns(file)):
        yield
