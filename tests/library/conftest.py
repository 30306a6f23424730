"""The equations, evaluated slowly and directly, and small tables to hold the fast code to them."""

import math
from collections import Counter

import numpy as np
import pytest

from sigcat._encoding import encode


class Slow:
    @staticmethod
    def srs(X, labels):
        total = 0.0
        for cluster in set(labels):
            members = np.asarray(X)[np.asarray(labels) == cluster]
            for column in members.T:
                total += len(column) * math.log(len(column))
                total -= sum(count * math.log(count) for count in Counter(column.tolist()).values())
        return total

    @staticmethod
    def expected_entropy(X, labels):
        """The mean over rows of the entropies of their cluster's one-hot columns."""
        total = 0.0
        for cluster in set(labels):
            for column in np.asarray(X).T:
                cells = column[np.asarray(labels) == cluster]
                for share in (np.mean(cells == value) for value in set(column)):
                    total -= len(cells) * sum(p * math.log(p) for p in (share, 1 - share) if p)
        return total / len(labels)

    @classmethod
    def best_single_move(cls, X, labels, k):
        """The most that moving one row could lower SRS."""
        current, gains = cls.srs(X, labels), []
        for row in range(len(labels)):
            for target in set(range(k)) - {labels[row]}:
                moved = np.array(labels)
                moved[row] = target
                gains.append(current - cls.srs(X, moved))
        return max(gains)


@pytest.fixture(scope="session")
def slow():
    return Slow


@pytest.fixture(params=range(8))
def small(request):
    """A table with skewed columns, some constant, and duplicate rows; and a number of clusters."""
    generator = np.random.default_rng(request.param)
    n_rows = generator.integers(15, 36)
    columns = [
        generator.choice(n_values, n_rows, p=generator.dirichlet(np.full(n_values, 2.0)))
        for n_values in [5, *generator.integers(1, 7, size=generator.integers(2, 12))]
    ]
    X = np.column_stack(columns)
    return encode(np.vstack([X, X[:4], X[:1]])), [2, 3, 4, 9][request.param % 4]
