"""The answers that each cluster gives more often than the others."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sigcat._analysis.profiles import Profile, share_of
from sigcat._analysis.wording import said, truncate

LEAST_DIFFERENCE = 0.1
_MOST_CANDIDATES = 60
# A question that few of a cluster's rows were asked says little about the cluster.
_LEAST_ANSWERED = 0.25
_COST_OF_A_RANGE = 0.04
_COST_OF_A_NEGATIVE = 0.08
_LONGEST_SCALE = 25
_BIN = re.compile(r"(?:over (?P<over>.+?)(?:, |$))?(?:up to (?P<up_to>.+))?|(?P<whole>.+)")


@dataclass(frozen=True, eq=False)
class Trait:
    """An answer, or a stretch of a scale, with its share of those who answered in each cluster."""

    profile: Profile
    first: str
    last: str
    n_values: int
    cluster: int
    shares: np.ndarray
    share_elsewhere: float
    merit: float

    @property
    def share(self) -> float:
        return float(self.shares[self.cluster])

    @property
    def answered(self) -> float:
        return float(self.profile.answered[self.cluster])

    @property
    def lead(self) -> float:
        """Over the cluster that comes closest."""
        return self.share - float(np.delete(self.shares, self.cluster).max())

    @property
    def answer(self) -> str:
        if self.n_values == 1:
            return self.first
        return (
            _joined_bins(self.first, self.last)
            if self.profile.is_binned
            else self._from(self.first, self.last)
        )

    def _from(self, first: str, last: str) -> str:
        return f"{first} {'or' if self.n_values == 2 else 'to'} {last}"

    def short_answer(self, width: int) -> str:
        """As in `(Strongly) agree` and `Somewhat or Very likely`."""
        if self.n_values == 1 or self.profile.is_binned:
            return truncate(self.answer, width)
        plain, strong = sorted([self.first, self.last], key=len)
        if self.n_values == 2 and strong.lower().endswith(f" {plain.lower()}") and plain[-1].isalpha():
            return truncate(f"({strong[: -len(plain) - 1]}) {strong[-len(plain) :]}", width)
        head, _, tail = self.first.rpartition(" ")
        first = head if head and self.last.endswith(f" {tail}") else self.first
        if len(both := self._from(first, self.last)) <= width + width // 4:
            return both
        return self._from(truncate(first, width // 2), truncate(self.last, width // 2))

    @property
    def in_full(self) -> str:
        profile = self.profile
        subject = f"{profile.context} [{profile.subject}]" if profile.context else profile.subject
        return f"{said(subject, self.answer)} ({self.share:.0%}, against {self.share_elsewhere:.0%})"


def _joined_bins(first: str, last: str) -> str:
    """The range that runs from one bin through another, in the words of their names."""
    low, high = _BIN.fullmatch(first), _BIN.fullmatch(last)
    assert low and high
    if not low["whole"]:
        ends = [f"over {low['over']}"] * bool(low["over"]) + [f"up to {high['up_to']}"] * bool(high["up_to"])
        return ", ".join(ends)
    start, end = first.partition(" to ")[0], last.rpartition(" to ")[2]
    if first.endswith(" or less"):
        return f"{end} or less"
    return f"{start} or more" if last.endswith(" or more") else f"{start} to {end}"


def traits_by_cluster(profiles: list[Profile], sizes: np.ndarray) -> list[list[Trait]]:
    """The most telling first, and at most one from each attribute."""
    found = sorted((trait for profile in profiles for trait in _best_traits(profile, sizes)), key=_rank)
    by_cluster: list[list[Trait]] = [[] for _ in sizes]
    for trait in found:
        by_cluster[trait.cluster].append(trait)
    return [traits[:_MOST_CANDIDATES] for traits in by_cluster]


def _rank(trait: Trait) -> tuple[float, str]:
    return -round(trait.merit, 9), trait.profile.column


def _stretches(profile: Profile) -> list[tuple[int, int]]:
    """The first and last value of each single answer, and of each run over at most 60% of a scale."""
    n_scale = profile.n_ordered if profile.n_ordered <= _LONGEST_SCALE else 0
    runs = [
        (a, b) for a, b in combinations(range(n_scale), 2) if b - a + 1 <= max(2, 0.6 * n_scale) < n_scale
    ]
    return [(value, value) for value in range(len(profile.values))] + runs


def _best_traits(profile: Profile, sizes: np.ndarray) -> list[Trait]:
    """For each cluster, the answer that it gives most in excess of the others, and of the nearest of them."""
    if len(profile.values) < 2:
        return []
    first, last = np.array(_stretches(profile)).T
    running = np.vstack([np.zeros(len(sizes)), profile.counts.cumsum(axis=0)])
    counts, answered = running[last + 1] - running[first], profile.answered
    n_others = answered.sum() - answered
    inside = share_of(counts, answered)
    outside = share_of(counts.sum(axis=1, keepdims=True) - counts, n_others)
    top_two = np.sort(inside, axis=1)[:, -2:]
    nearest = np.where(inside == top_two[:, 1:], top_two[:, :1], top_two[:, 1:])
    noise = 0.5 * np.sqrt(1 / np.maximum(answered, 1) + 1 / np.maximum(n_others, 1))
    merit = inside - (2 * outside + nearest) / 3 - _COST_OF_A_RANGE * np.sqrt(last - first)[:, None]
    if profile.is_tick:
        merit[[value != "ticked" for value in profile.values]] -= _COST_OF_A_NEGATIVE
    merit = np.where(inside - outside >= LEAST_DIFFERENCE, merit, -np.inf)
    coverage = share_of(answered, sizes)
    return [
        Trait(
            profile,
            profile.values[first[best]],
            profile.values[last[best]],
            int(last[best] - first[best]) + 1,
            cluster,
            inside[best],
            float(outside[best, cluster]),
            # Shifted above zero, so that a discount always lowers it.
            float(max(0.3 + merit[best, cluster] - noise[cluster], 0.01) * np.sqrt(coverage[cluster])),
        )
        for cluster, best in enumerate(merit.argmax(axis=0))
        if np.isfinite(merit[best, cluster]) and n_others[cluster] and coverage[cluster] >= _LEAST_ANSWERED
    ]
