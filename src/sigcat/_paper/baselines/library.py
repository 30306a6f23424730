"""The library's estimators as a user gets them, but on one thread like every other method."""

import numpy as np

import sigcat
from sigcat._encoding import Table


def sweep(table: Table, k: int, seed: int) -> np.ndarray:
    return sigcat.KSigCat(k, random_state=seed, n_jobs=1).fit_predict(table.codes)


def thorough(table: Table, k: int, seed: int) -> np.ndarray:
    return sigcat.KSigCat(k, search="thorough", random_state=seed, n_jobs=1).fit_predict(table.codes)


def mixture(table: Table, k: int, seed: int) -> np.ndarray:
    return sigcat.CategoricalMixture(k, random_state=seed, n_jobs=1).fit_predict(table.codes)
