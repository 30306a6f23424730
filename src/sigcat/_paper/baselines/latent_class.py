"""Latent class analysis by the StepMix package."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from stepmix import StepMix

from sigcat._encoding import Table


def cluster(table: Table, k: int, seed: int) -> np.ndarray:
    codes = table.codes.astype(int)
    model = StepMix(k, measurement="categorical", n_init=10, random_state=seed % 2**32, progress_bar=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit(codes).predict(codes)
