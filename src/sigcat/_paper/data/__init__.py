"""The data sets: where each comes from, how it is prepared, and how it is checked."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sigcat._paper.data.dataset import Dataset


def load_dataset(name: str, config: dict[str, Any] | None = None) -> "Dataset":
    """Prepare one set of `config` (by default the checkout's `config.yaml`) without running the pipeline."""
    # Every job imports this package, and few of them need what follows.
    from pathlib import Path

    from sigcat._paper.config import load_config
    from sigcat._paper.data.sources import obtain

    config = config or load_config()
    cache = Path(config["results"]) / "downloads"
    return obtain(name, config["datasets"][name], config["source"], config["mirror"], cache)
