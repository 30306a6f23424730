"""An analysis in one screen of text."""

from collections import Counter, defaultdict

from sigcat._analysis.findings import Findings
from sigcat._analysis.study import Study
from sigcat._analysis.verdict import pvalue_text, sample_text
from sigcat._analysis.wording import percent, truncate
from sigcat._preparing import Role
from sigcat._reading import counted, quoted
from sigcat._text import shorten

_WIDTH = 110
_NOTE_WIDTH = _WIDTH - len("note: ")
_NAME_WIDTH = 40
_MOST_CLUSTERS = 10
_MOST_OTHER_NOTES = 4
_ASKED_FOR = (Role.EXCLUDED, Role.DESCRIBED, Role.WEIGHT)


def brief_notes(study: Study, has_report: bool = True) -> list[str]:
    """A line for each kind of decision about columns, after the first few other notes."""
    others = [note.text for note in study.notes if note not in study.prepared.decision_notes]
    if has_report and len(others) > _MOST_OTHER_NOTES:
        n_shown = _MOST_OTHER_NOTES - 1
        others[n_shown:] = [f"{counted(len(others) - n_shown, 'more note')} in the report."]
    by_kind = defaultdict(list)
    for decision in study.prepared.decisions:
        if study.prepared.left_out.get(decision.column) not in _ASKED_FOR:
            by_kind[decision.kind].append(decision.column)
    lines = [_kind_line(kind, list(dict.fromkeys(names))) for kind, names in by_kind.items()]
    return others + lines + ["--keep COLUMN uses a column as it is."] * bool(lines)


def _kind_line(kind: str, names: list[str]) -> str:
    # The items of one question would all be cut to the same words.
    starts = Counter(truncate(name, _NAME_WIDTH) for name in names)
    names = [
        start if starts[start := truncate(name, _NAME_WIDTH)] == 1 else shorten(name, _NAME_WIDTH)
        for name in names
    ]

    def line(n_shown: int) -> str:
        shown = ", ".join(quoted(name) for name in names[:n_shown])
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
    width = max(len(f"{round(sizes.max()):,}"), len("Rows"))
    lines = [f"Cluster  {'Rows':>{width}}  Share  Stability  Name"]
    for cluster, size in enumerate(sizes[:_MOST_CLUSTERS]):
        share, stability = percent(size / sizes.sum()), clustering.cluster_stability[cluster]
        figures = f"{round(size):{width},}  {share:>5}  {stability:9.2f}"
        lines.append(f"{cluster + 1:7}  {figures}  {findings.portraits[cluster].name}")
    if len(sizes) > _MOST_CLUSTERS:
        lines.append(f"and {counted(len(sizes) - _MOST_CLUSTERS, 'more cluster')}")
    return lines
