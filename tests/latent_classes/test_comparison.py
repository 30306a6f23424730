import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy

from sigcat import CategoricalMixture, compare_k, likelihood_ratio_test
from sigcat._paper.data.planted import planted

X = planted(300, 5, 3, 2, 0.6, seed=0)[0]
QUICK = {"n_init": 2, "random_state": 0}


def test_the_statistics_equal_their_definitions():
    line = compare_k(X, 2, random_state=0).loc[2]
    model = CategoricalMixture(2, smoothing=0, random_state=0).fit(X)
    patterns, counts = np.unique(X, axis=0, return_counts=True)
    members = model.predict_proba(X)
    expected = {
        "log_likelihood": model.log_likelihood_,
        "n_parameters": 21,
        "aic": model.aic(X),
        "bic": model.bic(X),
        "sabic": -2 * model.log_likelihood_ + 21 * np.log(302 / 24),
        "g_squared": 2 * counts @ (np.log(counts / 300) - model.score_samples(patterns)),
        "df": 3**5 - 1 - 21,
        "entropy": 1 - entropy(members, axis=1).mean() / np.log(2),
        "smallest_class": model.weights_.min(),
        "least_mean_posterior": min(members[model.labels_ == k, k].mean() for k in (0, 1)),
        "converged": True,
        "n_best_starts": 20,
    }
    assert line.to_dict() == pytest.approx(expected, rel=1e-4)


def test_g_squared_counts_the_duplicates_of_a_large_table():
    large = planted(40_000, 12, 4, 1, 0.3, seed=0)[0]
    counts = np.unique(large, axis=0, return_counts=True)[1]
    line = compare_k(large, 1).loc[1]
    assert line["g_squared"] == pytest.approx(2 * (counts @ np.log(counts / 40_000) - line["log_likelihood"]))


def test_the_likelihood_never_falls_and_an_unfinished_fit_says_so():
    table = compare_k(X, 6, n_init=1, max_iter=3, random_state=0)
    assert table["log_likelihood"].diff().min() > -0.01
    assert not table["converged"][2:].any()
    assert len(compare_k([[0, 1], [1, 0]] * 5, 6)) == 2


def test_the_test_finds_the_second_class_and_no_third():
    pvalues = compare_k(X, 3, n_resamples=19, **QUICK)["pvalue"]
    assert np.isnan(pvalues[1]) and pvalues[2] == 1 / 20 and pvalues[3] > 1 / 20


def test_counts_are_simulated_as_people_on_any_threads():
    patterns, counts = np.unique(X, axis=0, return_counts=True)
    counted = likelihood_ratio_test(patterns, 2, sample_weight=counts, n_resamples=5, n_jobs=3, **QUICK)
    repeated = likelihood_ratio_test(patterns.repeat(counts, axis=0), 2, n_resamples=5, n_jobs=1, **QUICK)
    assert counted.statistic == repeated.statistic
    assert counted.null_distribution.tolist() == repeated.null_distribution.tolist()


def test_null_tables_keep_the_weights_blanks_and_covariates():
    def typical_ratio(X, **options):
        return likelihood_ratio_test(X, 1, n_resamples=15, **QUICK, **options).null_distribution.mean()

    plain, generator = typical_ratio(X), np.random.default_rng(0)
    assert typical_ratio(X, sample_weight=generator.lognormal(0, 1, 300)) > 1.5 * plain
    assert typical_ratio(X, covariates=generator.normal(size=(300, 8))) > 1.3 * plain
    one_answer_each = pd.DataFrame(X).where(np.arange(300)[:, None] % 5 == np.arange(5))
    assert typical_ratio(one_answer_each, missing="skip") < 1e-3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_clusters": 0}, "n_clusters must be"),
        ({"n_resamples": 0}, "n_resamples must be"),
        ({"n_clusters": 400}, "distinct row"),
        ({"sample_weight": np.full(300, 10**7)}, "too many to simulate"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        likelihood_ratio_test(X, **{"n_clusters": 1} | options)
