import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from sigcat import CategoricalMixture
from sigcat._encoding import encode
from sigcat._structure import recount
from sigcat._structure.answers import Answers

N_ROWS, N_QUESTIONS = 900, 12


def three_groups_with_a_trait(seed):
    generator = np.random.default_rng(seed)
    truth = generator.integers(3, size=N_ROWS)
    leanings = np.where(np.arange(N_QUESTIONS) % 3 == truth[:, None], 1.4, -0.7)
    trait = generator.normal(size=N_ROWS)
    X = np.digitize(leanings + 0.9 * trait[:, None] + generator.normal(size=leanings.shape), [-1, 0, 1])
    return X, truth, trait


def recounted(X, labels):
    def mixture_at(k):
        return CategoricalMixture(k, n_init=3, random_state=0, n_jobs=1).fit(X).predict_proba(X)

    return recount.recounted(Answers.of(encode(X)), np.eye(labels.max() + 1)[labels], mixture_at, 5)


def test_right_groups_are_left_alone():
    X, truth, _ = three_groups_with_a_trait(0)
    assert recounted(X, truth) == (3, None)


def test_two_groups_taken_for_one_are_parted():
    X, truth, _ = three_groups_with_a_trait(1)
    assert recounted(X, truth.clip(max=1)) == (3, None)


@pytest.mark.parametrize("bound", [-np.inf, 2])
def test_a_group_that_gains_too_little_goes_back_to_its_own(monkeypatch, bound):
    X, truth, trait = three_groups_with_a_trait(2)
    labels = np.where((truth == 0) & (trait > 0.5), 3, truth)
    monkeypatch.setattr(recount, "_TO_KEEP", bound)
    k, merges = recounted(X, labels)
    if bound > 0:
        assert k == 3 and adjusted_rand_score(truth, merges.argmax(axis=1)[labels]) == 1
    else:
        assert (k, merges) == (4, None)


def test_the_likelihood_is_a_sum_over_groups_and_nodes(monkeypatch):
    X, truth, _ = three_groups_with_a_trait(3)
    table, start = encode(X[:60, :4]), np.eye(3)[truth[:60]]
    answers = Answers.of(table)
    intercepts, slopes = np.log(recount.profiles(answers, start)), np.linspace(-1, 1, 32).reshape(16, 2)
    monkeypatch.setattr(recount, "_ITERATIONS", 1)
    monkeypatch.setattr(recount, "_first_slopes", lambda *_: slopes)
    chances = np.zeros((60, 3))
    for group, size in enumerate(start.mean(axis=0)):
        for node, mass in zip(recount._NODES, recount._NORMAL, strict=True):
            odds = np.exp(intercepts[:, group] + slopes @ node).reshape(4, 4)
            shares = odds / odds.sum(axis=1, keepdims=True)
            chances[:, group] += size * mass * shares[np.arange(4), table.codes].prod(axis=1)
    fit = recount._fitted(answers, start)
    assert fit.log_likelihood == pytest.approx(np.log(chances.sum(axis=1)).sum(), abs=0.05)
    assert fit.memberships == pytest.approx(chances / chances.sum(axis=1, keepdims=True), abs=1e-3)
