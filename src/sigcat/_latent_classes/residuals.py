"""Which pairs of columns are more related than the classes explain."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import chdtrc, softmax

from sigcat._mixture import Mixture, Observations, by_column, n_outcomes

_MOST_VALUES = 5000


def bivariate_residuals(data: Observations, mixture: Mixture, names: list[Any]) -> pd.DataFrame:
    """Pearson's X² of each pair's table against the model's, among those who answered both; largest first."""
    table, weights = data.compact
    if (n_values := len(table.is_skipped)) > _MOST_VALUES:
        raise ValueError(f"Residuals are limited to {_MOST_VALUES:,} values in all, but X has {n_values:,}.")
    lines = table.codes + table.offsets[:-1].astype(np.int32)
    is_answered = (~table.is_skipped[lines]).astype(float)
    starts = np.arange(table.n_rows + 1) * table.n_columns
    one_hot = csr_array((is_answered.ravel(), lines.ravel(), starts), shape=(table.n_rows, n_values))
    observed = (one_hot.T @ (one_hot * weights[:, None])).toarray()
    posteriors = softmax(mixture.log_joint(table, data.design), axis=1)
    profiles = np.exp(mixture.terms[:-1]) * ~table.is_skipped[:, None]
    expected = np.zeros_like(observed)
    for profile, members in zip(profiles.T, posteriors.T * weights, strict=True):
        answered_both = (is_answered.T * members) @ is_answered
        expected += np.outer(profile, profile) * answered_both.repeat(table.n_values, 0).repeat(
            table.n_values, 1
        )
    cells = np.divide((observed - expected) ** 2, expected, out=np.zeros_like(expected), where=expected > 0)
    chi_squares = by_column(table, by_column(table, cells).T) / data.design_effect
    free = np.maximum(n_outcomes(table) - 1, 0)
    first, second = np.nonzero(np.triu(np.outer(free, free), 1))
    chi_square, df = chi_squares[first, second], free[first] * free[second]
    labels = pd.Index(names, tupleize_cols=False)
    index = pd.MultiIndex.from_arrays([labels[first], labels[second]], names=["first", "second"])
    columns = {
        "residual": chi_square / df,
        "chi_square": chi_square,
        "df": df,
        "pvalue": chdtrc(df, chi_square),
    }
    return pd.DataFrame(columns, index).sort_values("residual", ascending=False, kind="stable")
