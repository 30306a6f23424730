"""Clustering of categorical data: whether there are clusters, how many, and what they are."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sigcat._estimators import CategoricalMixture, KSigCat, srs
    from sigcat._inference import estimate_k, significance_test
    from sigcat._reading import read_table

__version__ = "0.1.0"
__all__ = ["CategoricalMixture", "KSigCat", "estimate_k", "read_table", "significance_test", "srs"]

# Names load on first use, so that `sigcat --help` does not wait for numba and scikit-learn.
_HOME = {
    "CategoricalMixture": "_estimators",
    "KSigCat": "_estimators",
    "estimate_k": "_inference",
    "read_table": "_reading",
    "significance_test": "_inference",
    "srs": "_estimators",
}


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'sigcat' has no attribute {name!r}")
    return getattr(import_module(f"sigcat.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
