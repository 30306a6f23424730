"""The scikit-learn estimators."""

from sigcat._estimators.ksigcat import KSigCat, srs
from sigcat._estimators.mixture import CategoricalMixture

__all__ = ["CategoricalMixture", "KSigCat", "srs"]
