"""The HTML report: one file, with no script and nothing to fetch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sigcat import __version__
from sigcat._command import charts
from sigcat._command.findings import Findings
from sigcat._command.profiles import Profile, Trait, traits_of
from sigcat._command.wording import percent, split_name
from sigcat._preparing import REASONS
from sigcat._reading import counted
from sigcat._text import for_terminal, shorten

# Past these a page is no longer read; profiles.csv has everything.
_MOST_CLUSTERS = 24
_MOST_TRAITS = 5
_MOST_COLUMNS = 200
_OPEN_COLUMNS = 8
_MOST_VALUES = 15


@dataclass(frozen=True)
class Card:
    number: int
    size: int
    certainty: float | None
    traits: list[Trait]


def render_report(findings: Findings) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else for_terminal(value),
    )
    environment.filters |= {"percent": percent, "counted": counted, "shorten": shorten, "split": split_name}
    tested, evidence = findings.tested, findings.tested.evidence
    ranked = sorted(findings.profiles, key=lambda profile: -profile.separation)[:_MOST_COLUMNS]
    heatmap = [(profile, _commonest_values(profile)) for profile in ranked]
    longest_value = max(len(value) for profile in ranked for value in profile.shown_values)
    return environment.get_template("report.html.j2").generate(
        version=__version__,
        tested=tested,
        evidence=evidence,
        prepared=tested.prepared,
        choice=findings.choice,
        method=findings.clustering.method,
        n_clusters=len(findings.clustering.sizes),
        cards=_cards(findings),
        has_long_names=any(len(profile.column) > 45 for profile in ranked[:_OPEN_COLUMNS]),
        open_heatmap=heatmap[:_OPEN_COLUMNS],
        folded_heatmap=heatmap[_OPEN_COLUMNS:],
        label_width=int(np.clip(8 * longest_value, 110, 300)),
        frame=charts,
        curve=charts.curve_over_k(findings.choice.scores),
        histogram=charts.null_histogram(evidence.null_distribution, evidence.statistic),
        reasons=REASONS,
    )


def _cards(findings: Findings) -> list[Card]:
    labels, probabilities = findings.clustering.labels, findings.clustering.probabilities
    cards = []
    for cluster, size in enumerate(findings.clustering.sizes[:_MOST_CLUSTERS]):
        certainty = (
            probabilities[labels == cluster, cluster].mean() if probabilities is not None and size else None
        )
        cards.append(Card(cluster + 1, size, certainty, traits_of(findings.profiles, cluster)[:_MOST_TRAITS]))
    return cards


def _commonest_values(profile: Profile) -> list[int]:
    return sorted(np.argsort(-profile.overall, kind="stable")[:_MOST_VALUES].tolist())
