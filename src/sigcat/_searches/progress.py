"""Progress bars on standard error, which leave no line behind."""

from collections.abc import Iterable
from typing import Any, TypeVar

Item = TypeVar("Item")


def progress_bar(total: int | None, what: str, unit: str, shown: bool) -> Any:
    """A tqdm bar, to be used as a context."""
    from tqdm import tqdm

    return tqdm(total=total, desc=what, unit=f" {unit}", leave=False, disable=not shown)


def with_progress(
    items: Iterable[Item], total: int | None, what: str, unit: str, shown: bool
) -> Iterable[Item]:
    if not shown:
        yield from items
        return
    with progress_bar(total, what, unit, shown) as bar:
        for item in items:
            yield item
            bar.update()
