"""A prepared data set, and its file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sigcat._files import atomic_path

VERSION = 1


class DataError(ValueError):
    """A data set could not be fetched, or is not what its entry in the config describes."""


@dataclass(frozen=True)
class Dataset:
    """`values` is N × M: floats for a numerical set, otherwise codes. `truth` is None without a label."""

    name: str
    values: np.ndarray
    truth: np.ndarray | None
    fingerprint: str
    origin: str

    @property
    def k(self) -> int | None:
        return None if self.truth is None else int(self.truth.max()) + 1

    @property
    def q(self) -> int | None:
        """The number of distinct values over all attributes of a categorical set."""
        return None if self.values.dtype.kind == "f" else sum(int(top) + 1 for top in self.values.max(axis=0))

    def save(self, path: str | Path) -> None:
        fields = {key: value for key, value in vars(self).items() if value is not None}
        with atomic_path(path) as partial, partial.open("wb") as file:
            np.savez(file, version=VERSION, **fields)

    @classmethod
    def load(cls, path: str | Path) -> "Dataset":
        with np.load(path) as stored:
            if stored["version"] > VERSION:
                raise DataError(f"{path} was written by a newer sigcat. Update sigcat, or delete the file.")
            text = {key: str(stored[key]) for key in ("name", "fingerprint", "origin")}
            return cls(values=stored["values"], truth=stored.get("truth"), **text)
