"""A name and a description for each cluster, made from the answers that set it apart."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sigcat._analysis.profiles import Profile, share_of
from sigcat._analysis.wording import clipped, said

_MOST_TRAITS = 5
_MOST_CANDIDATES = 60
_LEAST_DIFFERENCE = 0.1
# A question that few of a cluster's rows were asked says little about the cluster.
_LEAST_ANSWERED = 0.25
_COST_OF_A_RANGE = 0.04
_COST_OF_A_NEGATIVE = 0.05
_REPEAT_DISCOUNT = 0.65
_LONGEST_SCALE = 25
_SUBJECT_WIDTH, _ANSWER_WIDTH = 44, 40


@dataclass(frozen=True, eq=False)
class Trait:
    """An answer, or a stretch of a scale, with its share of those who answered in each cluster."""

    profile: Profile
    answer: str
    shares: np.ndarray
    share: float
    share_elsewhere: float
    answered: float
    merit: float

    @property
    def subject(self) -> str:
        return clipped(self.profile.subject, _SUBJECT_WIDTH)

    @property
    def brief(self) -> str:
        return said(self.subject, clipped(self.answer, _ANSWER_WIDTH))

    @property
    def in_full(self) -> str:
        profile = self.profile
        subject = f"{profile.context} [{profile.subject}]" if profile.context else profile.subject
        return f"{said(subject, self.answer)} ({self.share:.0%}, against {self.share_elsewhere:.0%})"


@dataclass(frozen=True)
class Portrait:
    name: str
    traits: list[Trait]

    @property
    def description(self) -> str:
        return "; ".join(trait.in_full for trait in self.traits)


def portraits_of(profiles: list[Profile], sizes: np.ndarray) -> list[Portrait]:
    if len(sizes) == 1:
        return [Portrait("All rows", [])]
    found = [trait for profile in profiles for trait in _best_traits(profile, sizes)]
    candidates = [
        sorted((trait for of, trait in found if of == cluster), key=_rank)[:_MOST_CANDIDATES]
        for cluster in range(len(sizes))
    ]
    traits = [_varied(of_cluster) for of_cluster in candidates]
    naming = [_for_name(of_cluster) for of_cluster in traits]
    for first, second in combinations(range(len(sizes)), 2):
        if {trait.brief for trait in naming[first]} == {trait.brief for trait in naming[second]}:
            for cluster, twin in [(first, second), (second, first)]:
                _tell_apart(naming[cluster], traits[cluster], candidates[cluster], twin)
    names = [_name(of_name) if size else "Empty" for of_name, size in zip(naming, sizes, strict=True)]
    repeats = Counter(names)
    return [
        Portrait(name if repeats[name] == 1 else f"{name} ({number})", of_cluster)
        for number, (name, of_cluster) in enumerate(zip(names, traits, strict=True), 1)
    ]


def _rank(trait: Trait) -> tuple[float, str]:
    return -round(trait.merit, 9), trait.profile.column


def _stretches(profile: Profile) -> list[tuple[int, int]]:
    """The first and last value of each single answer, and of each run over at most 60% of a scale."""
    n_scale = profile.n_ordered if profile.n_ordered <= _LONGEST_SCALE else 0
    runs = [
        (a, b) for a, b in combinations(range(n_scale), 2) if b - a + 1 <= max(2, 0.6 * n_scale) < n_scale
    ]
    return [(value, value) for value in range(len(profile.values))] + runs


def _best_traits(profile: Profile, sizes: np.ndarray) -> list[tuple[int, Trait]]:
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
    merit = np.where(inside - outside >= _LEAST_DIFFERENCE, merit, -np.inf)
    coverage = share_of(answered, sizes)
    return [
        (
            cluster,
            Trait(
                profile,
                _spelled(profile.values, first[best], last[best]),
                inside[best],
                float(inside[best, cluster]),
                float(outside[best, cluster]),
                float(answered[cluster]),
                # Shifted above zero, so that a discount always lowers it.
                float(max(0.3 + merit[best, cluster] - noise[cluster], 0.01) * np.sqrt(coverage[cluster])),
            ),
        )
        for cluster, best in enumerate(merit.argmax(axis=0))
        if np.isfinite(merit[best, cluster]) and n_others[cluster] and coverage[cluster] >= _LEAST_ANSWERED
    ]


def _spelled(values: list[str], first: int, last: int) -> str:
    if first == last:
        return values[first]
    return f"{values[first]} {'or' if last == first + 1 else 'to'} {values[last]}"


def _varied(candidates: list[Trait]) -> list[Trait]:
    """The best traits, where each one taken discounts the other items of its question."""
    taken: list[Trait] = []
    uses: Counter[str] = Counter()
    remaining = list(candidates)
    while remaining and len(taken) < _MOST_TRAITS:
        best = max(remaining, key=lambda trait: trait.merit * _REPEAT_DISCOUNT ** uses[trait.profile.context])
        remaining.remove(best)
        taken.append(best)
        uses[best.profile.context] += bool(best.profile.context)
    return taken


def _for_name(traits: list[Trait]) -> list[Trait]:
    """Two strong traits, and of those that are about as strong the shorter."""
    return sorted(traits, key=lambda trait: -round(trait.merit, 9) * (1 - len(trait.brief) / 250))[:2]


def _tell_apart(naming: list[Trait], traits: list[Trait], candidates: list[Trait], twin: int) -> None:
    unused = [trait for trait in candidates if trait not in naming]
    if not unused:
        return
    best = max(unused, key=lambda trait: trait.share - trait.shares[twin])
    if best.share - best.shares[twin] >= _LEAST_DIFFERENCE:
        naming[1:] = [best]
        if best not in traits:
            traits[-1] = best


def _name(traits: list[Trait]) -> str:
    if len(traits) == 2 and traits[0].answer == traits[1].answer and not traits[0].subject.endswith("?"):
        return f"{traits[0].subject} & {traits[1].brief}"
    return "; ".join(trait.brief for trait in traits) or "No answer stands out"
