"""The mixture's Dirichlet prior, and the marginal likelihood of counts under it.

Counts here have a column per cluster, a line per value, and a last line of cluster sizes.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln

from sigcat._encoding import Table

# In rows: from a column that all but defines the clusters to one that is the same in all of them.
# The last is as good as infinite; short of it, an identifier column would favour small clusters.
STRENGTHS = np.append(np.geomspace(0.5, 1000, 13), 1e7)
# Stands in for no smoothing, so that a row which no cluster has seen still has a best one.
_TRACE = 1e-12


@dataclass(frozen=True, eq=False)
class Prior:
    """Each cluster has `strengths[m]` imagined rows in column m, spread over its values by `base`."""

    table: Table
    base: np.ndarray
    strengths: np.ndarray
    per_cluster: float

    @classmethod
    def around(cls, table: Table, counts: np.ndarray, strength: float) -> Self:
        """Half way between each column's overall distribution and a uniform one, which spares rare values."""
        overall = counts[:-1].sum(axis=1) / counts[-1].sum()
        base = (overall + 1 / table.n_values.repeat(table.n_values)) / 2
        return cls(table, base, np.full(table.n_columns, max(strength, _TRACE)), 1.0 if strength else _TRACE)

    def pseudo_counts(self) -> np.ndarray:
        return np.append(self.base * self.strengths.repeat(self.table.n_values), self.per_cluster)

    def log_probabilities(self, counts: np.ndarray) -> np.ndarray:
        """The posterior means of P(value | cluster) and of P(cluster), as logarithms."""
        terms = np.log(counts + self.pseudo_counts()[:, None])
        sizes = counts[-1]
        terms[:-1] -= np.log(sizes + self.strengths[:, None]).repeat(self.table.n_values, axis=0)
        terms[-1] -= np.log(sizes.sum() + len(sizes) * self.per_cluster)
        return terms

    def fitted_to(self, counts: np.ndarray) -> Self:
        """Each column's likeliest strength. One that says nothing of the clusters is smoothed away."""
        by_strength = [self._of_columns(counts, np.full_like(self.strengths, rows)) for rows in STRENGTHS]
        return replace(self, strengths=STRENGTHS[np.argmax(by_strength, axis=0)])

    def log_marginal_likelihood(self, counts: np.ndarray) -> float:
        sizes, each = counts[-1], self.per_cluster
        of_sizes = _log_rising(each, sizes).sum() - _log_rising(len(sizes) * each, sizes.sum())
        return float(of_sizes + self._of_columns(counts, self.strengths).sum())

    def _of_columns(self, counts: np.ndarray, strengths: np.ndarray) -> np.ndarray:
        imagined = self.base * strengths.repeat(self.table.n_values)
        of_values = _log_rising(imagined[:, None], counts[:-1]).sum(axis=1)
        firsts = self.table.offsets[:-1].astype(np.intp)
        return np.add.reduceat(of_values, firsts) - _log_rising(strengths[:, None], counts[-1]).sum(axis=1)


def _log_rising(start: np.ndarray | float, steps: np.ndarray) -> np.ndarray:
    return gammaln(start + steps) - gammaln(start)
