"""What each cluster's rows answered."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import xlogy

from sigcat._analysis.study import Study
from sigcat._analysis.wording import MISSING_LABEL

_FEW_QUESTIONS, _MANY_TIMES, _MOST_OF_IT = 3, 5, 0.6


@dataclass(frozen=True, eq=False)
class Profile:
    """One attribute's counts, as values × clusters. Skipped blanks are not among them."""

    column: str
    subject: str  # the question, or its item if it has several
    context: str  # the question, if the subject is an item
    values: list[str]
    n_ordered: int  # how many of the first values form a scale
    is_tick: bool
    counts: np.ndarray
    is_binned: bool = False

    @cached_property
    def answered(self) -> np.ndarray:
        return self.counts.sum(axis=0)

    @cached_property
    def shares(self) -> np.ndarray:
        return share_of(self.counts, self.answered)

    @cached_property
    def overall(self) -> np.ndarray:
        return share_of(self.counts.sum(axis=1), self.counts.sum())

    @cached_property
    def separation(self) -> float:
        """How far clusters' shares lie from the overall ones, beyond chance, which favours many values."""
        sizes, overall = self.answered, self.overall[:, None]
        variance = overall * (1 - overall) * (1 / np.maximum(sizes, 1) - 1 / max(sizes.sum(), 1))
        excess = np.abs(self.shares - overall) - np.sqrt(2 / np.pi * np.maximum(variance, 0))
        return float(excess.sum(axis=0) @ sizes)

    @cached_property
    def information(self) -> float:
        """What the answers say of the cluster, beyond chance, in nats over all rows."""
        ratios = self.shares / np.maximum(self.overall[:, None], 1e-12)
        freedom = (len(self.values) - 1) * (np.count_nonzero(self.answered) - 1)
        return max(float(xlogy(self.counts, ratios).sum()) - freedom / 2, 0) if self.values else 0


def share_of(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole > 0, whole, 1)


def profiles_of(study: Study, labels: np.ndarray, n_clusters: int) -> list[Profile]:
    profiles, binned = [], study.prepared.edges
    weights = None if study.mass.dtype == bool and study.mass.all() else study.mass.astype(float)
    for name, column in study.prepared.table.items():
        values = [*column.cat.categories, MISSING_LABEL]
        codes = column.cat.codes.to_numpy().astype(np.intp) % len(values)
        counts = np.bincount(codes * n_clusters + labels, weights, minlength=len(values) * n_clusters)
        counts = counts.reshape(len(values), n_clusters)
        if study.settings.blanks == "skip":
            counts = counts[:-1]
        seen = np.flatnonzero(counts.any(axis=1))
        attribute = study.prepared.attributes[name]
        profiles.append(
            Profile(
                name,
                attribute.item or attribute.question,
                attribute.question if attribute.item else "",
                [values[value] for value in seen],
                int((seen < attribute.n_ordered).sum()),
                attribute.is_tick,
                counts[seen],
                name in binned,
            )
        )
    return profiles


def sole_sources(profiles: list[Profile]) -> list[str]:
    """The few questions of a long table that the clusters mostly rest on, if that is so."""
    most = sorted(profiles, key=lambda profile: -profile.information)[:_FEW_QUESTIONS]
    whole = sum(profile.information for profile in profiles)
    for n in range(1, min(len(most), len(profiles) // _MANY_TIMES) + 1):
        if sum(profile.information for profile in most[:n]) > _MOST_OF_IT * whole:
            return [profile.column for profile in most[:n]]
    return []


def profiles_table(profiles: list[Profile], n_clusters: int, skips_blanks: bool) -> pd.DataFrame:
    def by_cluster(blocks: list[np.ndarray]) -> np.ndarray:
        return np.vstack(blocks).T.ravel()

    def tidy(counts: np.ndarray) -> np.ndarray:
        return counts.astype(np.int64) if (counts == np.round(counts)).all() else counts

    lines = [(profile.column, value) for profile in profiles for value in profile.values]
    table = pd.DataFrame(lines * n_clusters, columns=["column", "value"])
    table.insert(0, "cluster", np.arange(1, n_clusters + 1).repeat(len(lines)))
    table["count"] = tidy(by_cluster([profile.counts for profile in profiles]))
    table["share"] = by_cluster([profile.shares for profile in profiles])
    table["overall_share"] = np.tile(np.concatenate([profile.overall for profile in profiles]), n_clusters)
    if skips_blanks:
        answered = [np.broadcast_to(profile.answered, profile.counts.shape) for profile in profiles]
        table["answered"] = tidy(by_cluster(answered))
    return table
