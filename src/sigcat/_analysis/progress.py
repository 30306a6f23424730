"""Showing which step is running."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

Advance = Callable[[int, int], None]


@contextmanager
def step(name: str, is_shown: bool) -> Iterator[Advance]:
    """Show `name` on standard error while it lasts; it becomes a bar once the yielded function is called."""
    if not is_shown:
        yield lambda done, total: None
        return
    with tqdm(desc=name, bar_format="{desc}… {elapsed}", leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.bar_format, bar.total = "{l_bar}{bar}| {elapsed}<{remaining}", total
            bar.update(done - bar.n)

        def keep_clock_running() -> None:
            while not finished.wait(1):
                bar.refresh()

        finished = threading.Event()
        clock = threading.Thread(target=keep_clock_running, daemon=True)
        clock.start()
        try:
            yield advance
        finally:
            finished.set()
            clock.join()
