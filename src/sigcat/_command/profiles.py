"""What each cluster's rows answered."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sigcat._command.wording import MISSING_LABEL, shown_values

_LEAST_DIFFERENCE = 0.1


@dataclass(frozen=True)
class Profile:
    """One column's counts, as values × clusters."""

    column: str
    values: list[str]
    counts: np.ndarray

    @cached_property
    def shown_values(self) -> list[str]:
        return shown_values(self.column, self.values)

    @cached_property
    def shares(self) -> np.ndarray:
        return self.counts / np.maximum(self.counts.sum(axis=0), 1)

    @cached_property
    def overall(self) -> np.ndarray:
        return self.counts.sum(axis=1) / self.counts.sum()

    @cached_property
    def shares_elsewhere(self) -> np.ndarray:
        others = self.counts.sum(axis=1, keepdims=True) - self.counts
        return others / np.maximum(others.sum(axis=0), 1)

    @cached_property
    def separation(self) -> float:
        """How far clusters' shares lie from the overall ones, beyond chance, which favours many values."""
        sizes, overall = self.counts.sum(axis=0), self.overall[:, None]
        variance = overall * (1 - overall) * (1 / np.maximum(sizes, 1) - 1 / sizes.sum())
        excess = np.abs(self.shares - overall) - np.sqrt(2 / np.pi * variance)
        return float(np.average(excess.sum(axis=0), weights=sizes))


@dataclass(frozen=True)
class Trait:
    column: str
    value: str
    share: float
    share_elsewhere: float


def profiles_of(table: pd.DataFrame, labels: np.ndarray, n_clusters: int) -> list[Profile]:
    profiles = []
    for name, column in table.items():
        values = [*column.cat.categories, MISSING_LABEL]
        codes = column.cat.codes.to_numpy().astype(np.intp) % len(values)
        counts = np.bincount(codes * n_clusters + labels, minlength=len(values) * n_clusters)
        counts = counts.reshape(len(values), n_clusters)
        seen = np.flatnonzero(counts.any(axis=1))
        profiles.append(Profile(name, [values[value] for value in seen], counts[seen]))
    return profiles


def traits_of(profiles: list[Profile], cluster: int) -> list[Trait]:
    """Each column's answer that is most in excess in the cluster, the largest excess first."""
    traits = []
    for profile in profiles:
        inside, outside = profile.shares[:, cluster], profile.shares_elsewhere[:, cluster]
        best = int(np.argmax(inside - outside))
        if outside.any() and inside[best] - outside[best] >= _LEAST_DIFFERENCE:
            traits.append(Trait(profile.column, profile.shown_values[best], inside[best], outside[best]))
    return sorted(traits, key=lambda trait: (trait.share_elsewhere - trait.share, trait.column))
