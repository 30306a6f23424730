"""A name and a description for each cluster, made from the answers that set it apart."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sigcat._analysis.abbreviation import Abbreviator
from sigcat._analysis.profiles import Profile
from sigcat._analysis.traits import LEAST_DIFFERENCE, Trait, traits_by_cluster
from sigcat._analysis.wording import said

_MOST_TRAITS = 5
_REPEAT_DISCOUNT = 0.65
_NAME_WIDTH, _ANSWER_WIDTH, _LEAST_SUBJECT_WIDTH = 76, 36, 24
# An option this short, such as "None", means nothing without its question.
_SHORT_OPTION = 24
_LEAD_TO_STAND_ALONE = 0.2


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
    candidates = traits_by_cluster(profiles, sizes)
    traits = [_varied(of_cluster) for of_cluster in candidates]
    naming = [_for_name(of_cluster) for of_cluster in traits]
    for first, second in combinations(range(len(sizes)), 2):
        if set(map(_statement, naming[first])) == set(map(_statement, naming[second])):
            for cluster, twin in [(first, second), (second, first)]:
                _tell_apart(naming[cluster], traits[cluster], candidates[cluster], twin)
    cut = Abbreviator(text for profile in profiles for text in (profile.subject, profile.context))
    names = [_name(of_name, cut) if size else "Empty" for of_name, size in zip(naming, sizes, strict=True)]
    repeats = Counter(names)
    return [
        Portrait(name if repeats[name] == 1 else f"{name} ({number})", of_cluster)
        for number, (name, of_cluster) in enumerate(zip(names, traits, strict=True), 1)
    ]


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


def _statement(trait: Trait) -> tuple[str, str]:
    """What the trait is about, and the answer, as a name gives them."""
    profile = trait.profile
    if profile.is_tick and profile.context and len(profile.subject) <= _SHORT_OPTION:
        # What follows the question mark says how to tick.
        question = "".join(profile.context.removesuffix(f" [{profile.subject}]").partition("?")[:2])
        return question, profile.subject if trait.answer == "ticked" else f"not {profile.subject}"
    return profile.subject, trait.short_answer(_ANSWER_WIDTH)


def _for_name(traits: list[Trait]) -> list[Trait]:
    """Two strong traits on different subjects, and of those that are about as strong the shorter."""
    ranked = sorted(
        traits, key=lambda trait: -round(trait.merit, 9) * (1 - min(len(said(*_statement(trait))), 90) / 250)
    )
    return ranked[:1] + [trait for trait in ranked if trait.profile.subject != ranked[0].profile.subject][:1]


def _tell_apart(naming: list[Trait], traits: list[Trait], candidates: list[Trait], twin: int) -> None:
    unused = [trait for trait in candidates if trait not in naming]
    if not unused:
        return
    best = max(unused, key=lambda trait: trait.share - trait.shares[twin])
    if best.share - best.shares[twin] >= LEAST_DIFFERENCE:
        naming[1:] = [best]
        if best not in traits:
            traits[-1] = best


def _name(traits: list[Trait], cut: Abbreviator) -> str:
    """Both traits if they fit or are needed, since one that can be read beats two that cannot."""
    if not traits:
        return "No answer stands out"
    statements = [_statement(trait) for trait in traits]
    if len(_joined(statements)) > _NAME_WIDTH and traits[0].lead >= _LEAD_TO_STAND_ALONE:
        statements = statements[:1]
    longest = max(len(subject) for subject, _ in statements)
    for width in range(min(longest, _NAME_WIDTH), _LEAST_SUBJECT_WIDTH, -2):
        name = _joined([(cut(subject, width), answer) for subject, answer in statements])
        if len(name) <= _NAME_WIDTH:
            return name
    return _joined([(cut(subject, _LEAST_SUBJECT_WIDTH), answer) for subject, answer in statements])


def _joined(statements: list[tuple[str, str]]) -> str:
    (subject, answer), (last_subject, last_answer) = statements[0], statements[-1]
    if subject == last_subject and answer != last_answer:
        return said(subject, f"{answer}, {last_answer}")
    if subject != last_subject and answer == last_answer and not subject.endswith("?"):
        return said(f"{subject} & {last_subject}", answer)
    return "; ".join(said(*statement) for statement in statements)
