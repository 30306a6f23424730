"""An analysis in one screen of text."""

from collections import defaultdict

from sigcat._analysis.findings import Findings
from sigcat._analysis.study import Study
from sigcat._analysis.verdict import pvalue_text, sample_text
from sigcat._analysis.wording import percent
from sigcat._reading import counted, quoted
from sigcat._text import shorten

_WIDTH = 110
_NOTE_WIDTH = _WIDTH - len("note: ")
_MOST_CLUSTERS = 10
_MOST_OTHER_NOTES = 4


def brief_notes(study: Study, has_report: bool = True) -> list[str]:
    """A line for each kind of decision about columns, after the first few other notes."""
    others = [note.text for note in study.notes if note not in study.prepared.decision_notes]
    if has_report and len(others) > _MOST_OTHER_NOTES:
        n_shown = _MOST_OTHER_NOTES - 1
        others[n_shown:] = [f"{counted(len(others) - n_shown, 'more note')} in the report."]
    by_kind = defaultdict(list)
    for decision in study.prepared.decisions:
        by_kind[decision.kind].append(decision.column)
    return others + [_kind_line(kind, list(dict.fromkeys(names))) for kind, names in by_kind.items()]


def _kind_line(kind: str, names: list[str]) -> str:
    def line(n_shown: int) -> str:
        shown = ", ".join(quoted(shorten(name, 40)) for name in names[:n_shown])
        more = f" and {len(names) - n_shown:,} more" if n_shown < len(names) else ""
        return f"{kind[0].upper()}{kind[1:]}: {shown}{more}"

    lines = [line(n_shown) for n_shown in range(min(len(names), 20), 0, -1)]
    return next((text for text in lines if len(text) <= _NOTE_WIDTH), lines[-1])


def result_lines(findings: Findings) -> list[str]:
    verdict, evidence = findings.tested.verdict, findings.tested.evidence
    ends = [f"{end} end: {of.name}" for end, of in zip(["Low", "High"], findings.ends, strict=False)]
    body = [*ends, *_cluster_lines(findings)]
    if n_apart := int(findings.sizes_apart.sum()):
        body.append(f"Counted apart: {counted(n_apart, 'row')} with too few answers to place")
    for each in findings.comparisons[:3]:
        outcome = "differs" if each.pvalue <= 0.05 else "does not clearly differ"
        body.append(f"{quoted(each.column)} {outcome} between the clusters (p = {each.pvalue:.2g})")
    sample = sample_text(evidence)
    test = f"Test against unrelated answers: {pvalue_text(evidence)}{f', on {sample}' if sample else ''}."
    return [verdict.headline, *verdict.advice, "", *body, *([""] if body else []), test]


def _cluster_lines(findings: Findings) -> list[str]:
    sizes, clustering = findings.sizes, findings.clustering
    if len(sizes) == 1:
        return []
    lines = []
    for cluster, size in enumerate(sizes[:_MOST_CLUSTERS]):
        rows = f"{counted(round(size), 'row')} ({percent(size / sizes.sum())})"
        stability = f"stability {clustering.cluster_stability[cluster]:.2f}"
        lines.append(f"Cluster {cluster + 1}, {rows}, {stability}: {findings.portraits[cluster].name}")
    if len(sizes) > _MOST_CLUSTERS:
        lines.append(f"and {counted(len(sizes) - _MOST_CLUSTERS, 'more cluster')}")
    return lines
