"""Everything that a run found, and its form as JSON."""

from dataclasses import dataclass
from typing import Any

from sigcat import __version__
from sigcat._command.analysis import Choice, Clustering, Evidence, Settings
from sigcat._command.profiles import Profile
from sigcat._command.verdict import Verdict
from sigcat._preparing import Prepared

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Tested:
    source: str
    settings: Settings
    prepared: Prepared
    evidence: Evidence
    verdict: Verdict
    warnings: list[str]

    def to_json(self, n_clusters: int | None) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "sigcat_version": __version__,
            "input": self.source,
            "verdict": " ".join([self.verdict.headline, *self.verdict.details]),
            "significant": self.verdict.is_significant,
            "n_clusters": n_clusters,
            "pvalue": self.evidence.pvalue,
            "effect_size": self.evidence.effect_size,
            "statistic": self.evidence.statistic,
            "null_hypothesis": self.evidence.null_hypothesis,
            "n_resamples": len(self.evidence.null_distribution),
            "seed": self.settings.seed,
            "n_rows": self.evidence.n_rows,
            "n_rows_tested": self.evidence.n_rows_tested,
            "columns_used": list(self.prepared.table.columns),
            "columns_binned": self.prepared.edges,
            "columns_left_out": self.prepared.left_out,
            "warnings": self.warnings,
        }


@dataclass(frozen=True)
class Findings:
    tested: Tested
    choice: Choice
    clustering: Clustering
    profiles: list[Profile]

    def to_json(self) -> dict[str, Any]:
        return self.tested.to_json(len(self.clustering.sizes)) | {
            "method": self.clustering.method,
            "cluster_sizes": self.clustering.sizes,
            "k_given": self.tested.settings.n_clusters is not None,
            "k_suggested": self.choice.k,
            "k_scores": {str(k): float(score) for k, score in self.choice.scores.items()},
        }
