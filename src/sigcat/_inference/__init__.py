"""Is there structure, and how many clusters?"""

from sigcat._inference.choose_k import estimate_k
from sigcat._inference.criteria import bic, bkplot, gap_star
from sigcat._inference.significance import significance_test

__all__ = ["bic", "bkplot", "estimate_k", "gap_star", "significance_test"]
