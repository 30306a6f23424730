"""Is there structure, of what shape, and how many clusters?"""

from sigcat._inference.choose_k import estimate_k
from sigcat._inference.criteria import bic, bkplot, gap_star
from sigcat._inference.evidence import KEstimate
from sigcat._inference.significance import SignificanceResult, significance_test
from sigcat._inference.structure import Structure, find_structure, structure_of

__all__ = [
    "KEstimate",
    "SignificanceResult",
    "Structure",
    "bic",
    "bkplot",
    "estimate_k",
    "find_structure",
    "gap_star",
    "significance_test",
    "structure_of",
]
