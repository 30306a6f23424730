"""A map of the rows in two dimensions."""

from typing import Any

import numpy as np

from sigcat._encoding import encode
from sigcat._structure.answers import Answers
from sigcat._structure.axes import leading_axes
from sigcat._structure.blas import one_thread


def map_rows(X: Any, missing: str = "category") -> np.ndarray:
    """Rows × 2: the leading axes of a correspondence analysis, which is told of no clusters."""
    answers = Answers.of(encode(X, missing))
    if answers.n_questions == 0:
        return np.zeros((answers.n_rows, 2))
    with one_thread():
        return leading_axes(answers).coordinates[:, :2].astype(float)
