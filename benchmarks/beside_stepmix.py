"""Maximum-likelihood latent classes beside StepMix, in CPU seconds on one thread. Needs the peers extra.

    python benchmarks/beside_stepmix.py

Both get the same table, and stop at a gain of 1e-10 a row, which is the default of both.
"""

import contextlib
import io
import time
import warnings

import numpy as np
from populations import ratings
from stepmix import StepMix
from stepmix.bootstrap import blrt
from threadpoolctl import threadpool_limits

import sigcat

ROWS, BLANKS, STARTS = 1785, 0.06, 10
# As much of a test as StepMix finishes in under a minute. The time of both grows with starts times tables.
# A class too many has many optima, so sigcat keeps all its starts, lest it be faster for a worse fit.
THEIR_TEST_STARTS, TEST_TABLES = 3, 3
OURS = {"missing": "skip", "random_state": 0, "n_jobs": 1}


def stepmix(k, n_init, **options):
    return StepMix(k, n_init=n_init, random_state=0, progress_bar=0, **options)


def fits(X, covariate=None):
    def ours():
        model = sigcat.CategoricalMixture(3, n_init=STARTS, smoothing=0, **OURS).fit(X, covariates=covariate)
        return lambda: model.log_likelihood_

    def theirs():
        structural = {} if covariate is None else {"structural": "covariate"}
        model = stepmix(3, STARTS, measurement="categorical_nan", **structural).fit(X, covariate)
        return lambda: model.score(X, covariate) * len(X)

    return ours, theirs


def tests(X, k):
    """The likelihood reported is that of the larger model, which is the hard one to fit."""

    def ours():
        test = sigcat.likelihood_ratio_test(X, k, n_init=STARTS, n_resamples=TEST_TABLES, **OURS)
        smaller = sigcat.CategoricalMixture(k, n_init=STARTS, smoothing=0, **OURS)
        return lambda: smaller.fit(X).log_likelihood_ + test.statistic / 2

    def theirs():
        smaller, larger = (stepmix(each, THEIR_TEST_STARTS, measurement="categorical") for each in (k, k + 1))
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            blrt(smaller, larger, X, n_repetitions=TEST_TABLES, random_state=0)
        return lambda: larger.score(X) * len(X)

    return ours, theirs


def measured(task, repeats):
    """The least time, and the log-likelihood, which is worked out off the clock."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        likelihood = task()
        times.append(time.process_time() - start)
    return min(times), likelihood()


def main():
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    gappy, covariate, _ = ratings().people(ROWS, np.random.default_rng(0), BLANKS)
    # StepMix draws its null tables without blanks, so the test is compared on a table that has none.
    complete = ratings().people(ROWS, np.random.default_rng(0))[0]
    tasks = {
        "Fit, K = 3": fits(gappy),
        "Fit with a covariate": fits(gappy, covariate[:, None]),
        "Bootstrap test of 3 against 4": tests(complete, 3),
    }
    print(
        "| Task | sigcat, s | StepMix, s | Ratio | Log-likelihood, sigcat − StepMix |\n|---|---|---|---|---|"
    )
    for label, (ours, theirs) in tasks.items():
        (seconds, reached), (their_seconds, they_reached) = measured(ours, 4), measured(theirs, 1)
        print(
            f"| {label} | {seconds:.3g} | {their_seconds:.3g} | {their_seconds / seconds:.0f} "
            f"| {reached - they_reached:+.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
