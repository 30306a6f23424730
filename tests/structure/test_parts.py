"""The fast parts against slow, obvious ones."""

import numpy as np
import pytest
from scipy.special import softmax

from sigcat._encoding import encode
from sigcat._structure.answers import Answers
from sigcat._structure.gaps import best_mixing
from sigcat._structure.refits import settled
from sigcat._structure.stability import agreement


@pytest.mark.parametrize("seed", range(3))
def test_the_best_mixing_is_where_plain_em_ends(seed):
    generator = np.random.default_rng(seed)
    places, weights = generator.normal(generator.choice([-1, 1], 200)), generator.random(200)
    likelihoods = np.exp(-((places[:, None] - np.linspace(-3, 3, 9)) ** 2))
    shares = np.full(9, 1 / 9)
    for _ in range(2000):
        shares *= (weights / (likelihoods @ shares)) @ likelihoods / weights.sum()
    assert best_mixing(likelihoods, weights)[0] == pytest.approx(
        weights @ np.log(likelihoods @ shares), abs=0.1
    )


def test_stacked_em_equals_a_loop_over_questions():
    generator = np.random.default_rng(0)
    table = encode(generator.integers(3, size=(80, 4)))
    start = shares = generator.dirichlet([1, 1], 80)
    for _ in range(8):
        logs = np.log(shares.sum(axis=0) + 1)
        for column in table.codes.T:
            counts = np.array([shares[column == value].sum(axis=0) + 0.5 for value in range(3)])
            logs = logs + np.log(counts / counts.sum(axis=0))[column]
        shares = softmax(logs, axis=1)
    assert settled(Answers.of(table), start, np.full(12, 0.5)) == pytest.approx(shares, abs=1e-4)


def test_a_cluster_that_dissolves_fails_the_division():
    labels = np.repeat([0, 1, 2], [48, 48, 4])
    renamed, merged = (labels + 1) % 3, np.minimum(labels, 1)
    assert agreement(labels, [renamed], 3).replicates
    found = agreement(labels, [merged], 3)
    assert found.by_cluster == pytest.approx([1, 48 / 52, 4 / 52])
    assert found.overall > 0.8 and not found.replicates
