"""The result in plain words, for the terminal, the summary and the report alike."""

from dataclasses import dataclass

from sigcat._command.analysis import Choice, Evidence
from sigcat._reading import counted, quoted

LEVEL = 0.05
_SMALL_EFFECT = 0.01
_MOST_OF_THE_GAIN = 0.85


@dataclass(frozen=True)
class Verdict:
    is_significant: bool
    headline: str
    details: list[str]


def on_clustering(evidence: Evidence, choice: Choice, given_k: int | None) -> Verdict:
    k = given_k or choice.k
    if evidence.pvalue > LEVEL:
        headline = f"No evidence of clusters ({_pvalue(evidence)})."
        advice = [f"The {k} groups below may be due to chance."] if k > 1 else []
    elif k == 1 and given_k is None:
        headline = f"The columns are related ({_pvalue(evidence)}), but too weakly to give clear clusters."
        advice = ["All rows are in one cluster; -k 2 splits them anyway."]
    else:
        headline = f"Evidence of clusters ({_pvalue(evidence)})."
        advice = [] if given_k else _simpler(choice)
    if given_k is not None:
        origin = f"K = {k} was given" + (
            f"; the data suggest {choice.k}." if choice.k != k else ", and fits best."
        )
    elif choice.at_k_max:
        origin = f"K = {k} fits best but is the most that was tried; --k-max allows more."
    else:
        origin = f"K = {k} fits best of 1 to {choice.scores.index.max()}."
    is_chosen = given_k is None and k > 1
    origin += " The p-value allows for K being chosen from the data." if is_chosen else ""
    sampling = _sampling(evidence, "The test and the choice of K", " Every row was clustered.")
    return _verdict(evidence, headline, [origin, *advice, *sampling])


def on_table(evidence: Evidence, given_k: int | None, k_max: int) -> Verdict:
    finding = "Evidence" if evidence.pvalue <= LEVEL else "No evidence"
    scope = (
        f"K = {given_k} was given." if given_k else f"The p-value allows for trying every K up to {k_max}."
    )
    return _verdict(
        evidence, f"{finding} of clusters ({_pvalue(evidence)}).", [scope, *_sampling(evidence, "The test")]
    )


def on_labels(evidence: Evidence, column: str, n_groups: int) -> Verdict:
    groups = f"the {n_groups} groups in {quoted(column)}"
    if evidence.pvalue <= LEVEL:
        headline, advice = f"Evidence that {groups} are clusters ({_pvalue(evidence)}).", []
    else:
        headline = f"No evidence that {groups} are clusters ({_pvalue(evidence)})."
        advice = ["The table may have other clusters; without --labels, the test looks for any."]
    return _verdict(evidence, headline, [*advice, *_sampling(evidence, "The test")], "this grouping")


def _verdict(
    evidence: Evidence, headline: str, details: list[str], grouping: str = "the best grouping"
) -> Verdict:
    null = f"Null hypothesis: {evidence.null_hypothesis}"
    return Verdict(evidence.pvalue <= LEVEL, headline, [*details, _effect(evidence, grouping), null])


def _pvalue(evidence: Evidence) -> str:
    # Rounding must not carry a p-value across the level.
    text = f"{evidence.pvalue:.2g}"
    text = text if (float(text) <= LEVEL) == (evidence.pvalue <= LEVEL) else f"{evidence.pvalue:.4g}"
    n_tables = len(evidence.null_distribution)
    is_floor = evidence.pvalue * (n_tables + 1) < 1.5
    return f"p = {text}" + (f", the least that {n_tables:,} shuffles can give" if is_floor else "")


def _effect(evidence: Evidence, grouping: str) -> str:
    size = evidence.effect_size
    amount = f"{abs(size):.1%}" if abs(size) >= 0.001 else "under 0.1%"
    text = (
        f"Effect size: {grouping} leaves {amount} {'less' if size >= 0 else 'more'} variation within "
        "groups than the best grouping of a shuffled table."
    )
    is_faint = evidence.pvalue <= LEVEL and size < _SMALL_EFFECT
    return text + (" That is slight, so expect the clusters to overlap." if is_faint else "")


def _simpler(choice: Choice) -> list[str]:
    gains = choice.scores - choice.scores.iloc[0]
    k = int((gains >= _MOST_OF_THE_GAIN * gains.max()).idxmax())
    if k >= choice.k:
        return []
    return [f"For a simpler picture, -k {k} keeps {gains[k] / gains.max():.0%} of the gain over one cluster."]


def _sampling(evidence: Evidence, subject: str, ending: str = "") -> list[str]:
    if evidence.n_rows_tested == evidence.n_rows:
        return []
    return [
        f"{subject} used a random sample of {evidence.n_rows_tested:,} of the "
        f"{counted(evidence.n_rows, 'row')} (--sample-rows).{ending}"
    ]
