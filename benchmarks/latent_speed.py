"""The latent model's speed beside mirt, StepMix and poLCA, and as tables grow: CPU seconds on one thread.

    python benchmarks/latent_speed.py [--only PART ...] [--tables FOLDER]

mirt and poLCA need Rscript on PATH, and StepMix the peers extra. Tables are simulated or are the R packages'
own. FOLDER may add bfi.csv (psychTools) and conspiracy.csv (psychotools), with the ratings first.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from in_r import POLCA_FORMULA, Skipped, in_r
from populations import Questionnaire, simple_structure
from threadpoolctl import threadpool_limits

import sigcat

STARTS, REPEATS, STEADY_SECONDS = 10, 7, 3.0
# The least time of a few calls, of which the first loads what it needs.
TIMED_IN_R = """
X <- read.csv(commandArgs(TRUE)[1]); set.seed(0); times <- c()
while (length(times) < {repeats} && sum(times) < {steady})
  times <- c(times, sum(system.time(fit <- {call})[1:2]))
cat("\\n", min(times), sprintf("%.4f", {likelihood}))
"""


def timed(call):
    times = []
    while len(times) < REPEATS and sum(times) < STEADY_SECONDS:
        start = time.process_time()
        result = call()
        times.append(time.process_time() - start)
    return min(times), result


def ours(X, k, covariates=None, **options):
    """Seconds for the whole of `fit`, and the log-likelihood."""
    options = {"missing": "skip", "n_init": STARTS, "random_state": 0, "n_jobs": 1} | options
    model = sigcat.CategoricalMixture(k, **options)
    model.fit(X[:200], covariates=None if covariates is None else covariates[:200])  # Loads the kernels.
    return timed(lambda: model.fit(X, covariates=covariates).log_likelihood_)


def timed_in_r(package, X, call, likelihood):
    code = TIMED_IN_R.format(call=call, likelihood=likelihood, repeats=REPEATS, steady=STEADY_SECONDS)
    return tuple(map(float, in_r(package, code, X)[0].split()))


def of_r(package, expression):
    return in_r(package, f"write.csv({expression}, commandArgs(TRUE)[1], row.names = FALSE)")[1]


def beside(task, mine, theirs):
    seconds = {"sigcat, s": mine[0], "Peer, s": theirs[0], "Ratio": theirs[0] / mine[0]}
    return {"Task": task, **seconds, "Log-likelihood, sigcat − peer": round(mine[1] - theirs[1], 3)}


def simulated(n_rows, n_questions, n_traits, n_steps=5, k=1, n_numbers=0):
    generator = np.random.default_rng(0)
    effects = generator.normal(0, 0.6, (n_questions, k))
    loadings = simple_structure(n_questions, n_traits) if n_traits else None
    numbers = generator.normal(0, 0.7, (n_numbers, k)), generator.uniform(0.5, 2, (n_numbers, k))
    population = Questionnaire([1 / k] * k, effects, loadings, (), *numbers, n_steps=n_steps)
    return population.people(generator.normal(size=(n_rows, 1 + n_traits)), generator)[0]


def mirt(options):
    tasks = {
        "Science, 392 × 4, 1 trait": (of_r("mirt", "Science"), 1),
        "SAT12, 600 × 32 right or wrong, 1 trait": (of_r("mirt", "(SAT12 == 1) + 0"), 1),
        "Simulated, 2,000 × 15, 1 trait": (simulated(2000, 15, 1), 1),
        "Simulated, 2,000 × 10, 2 traits": (simulated(2000, 10, 2, 6), 2),
    }
    label, five = "Simulated, 2,000 × 25", simulated(2000, 25, 5, 6)
    if options.tables:
        conspiracy, bfi = (pd.read_csv(options.tables / f"{name}.csv") for name in ("conspiracy", "bfi"))
        tasks["conspiracy, 15 columns, 1 trait"] = conspiracy.iloc[:, :15], 1
        tasks["bfi, 5 columns, 1 trait"] = bfi.iloc[:, 15:20], 1
        tasks["bfi, 10 columns, 2 traits"] = bfi.iloc[:, 10:20], 2
        label, five = "bfi, 25 columns", bfi.iloc[:, :25]
    for task, (X, n_traits) in tasks.items():
        theirs = timed_in_r("mirt", X, f'mirt(X, {n_traits}, "gpcm", verbose = FALSE)', "logLik(fit)")
        yield beside(task, ours(X, 1, ordinal="all", n_traits=n_traits), theirs)
    mine = ours(five, 1, ordinal="all", n_traits=5)[0], np.nan
    yield beside(f"{label}, 5 traits, beside mirt's line above", mine, theirs)


def stepmix(options):
    try:
        from stepmix import StepMix
    except ImportError:
        raise Skipped("StepMix is not installed") from None
    for n_rows, n_questions, n_numbers, k, blanks in [
        (500, 4, 3, 3, 0),
        (2000, 8, 4, 3, 0),
        (2000, 8, 4, 4, 0.05),
    ]:
        X = simulated(n_rows, n_questions, 0, 4, k, n_numbers)
        X = X.mask(np.random.default_rng(0).random(X.shape) < blanks)
        nan = "_nan" if blanks else ""
        columns = {
            "answers": {"model": f"categorical{nan}", "n_columns": n_questions},
            "numbers": {"model": f"gaussian_diag{nan}", "n_columns": n_numbers},
        }
        peer = StepMix(k, n_init=STARTS, measurement=columns, random_state=0, progress_bar=0)
        seconds = timed(lambda: peer.fit(X))[0]  # noqa: B023
        task = f"{n_rows:,} × ({n_questions} nominal + {n_numbers} numeric), K = {k}, {blanks:.0%} blank"
        yield beside(
            task, ours(X, k, numeric=X.columns[n_questions:], smoothing=0), (seconds, peer.score(X) * n_rows)
        )


def polca(options):
    tasks = {
        "carcinoma, 118 × 7, K = 3": of_r("poLCA", "get(data(carcinoma))"),
        "election, 1,785 × 12, K = 3": of_r("poLCA", "data.matrix(get(data(election))[1:12])"),
    }
    call = f"poLCA({POLCA_FORMULA}, X, 3, nrep = {STARTS}, na.rm = FALSE, calc.se = FALSE, verbose = FALSE)"
    for task, X in tasks.items():
        yield beside(task, ours(X, 3, smoothing=0), timed_in_r("poLCA", X, call, "fit$llik"))


def growth(options):
    """Linear growth keeps the time for a cell level, or lowers it."""
    models = {"2 traits": (1, 2, 0), "3 classes, a quarter numeric": (3, 0, 0.25)}
    for name, (k, n_traits, share) in models.items():
        for n_rows, n_columns in [(4000, 20), (16_000, 20), (64_000, 20), (4000, 80), (4000, 320)]:
            n_numbers = int(share * n_columns)
            X = simulated(n_rows, n_columns - n_numbers, n_traits, 5, k, n_numbers)
            kinds = {"ordinal": "all", "numeric": X.columns[n_columns - n_numbers :], "n_traits": n_traits}
            seconds = ours(X, k, **kinds)[0]
            yield {
                "Model": name,
                "Rows": n_rows,
                "Columns": n_columns,
                "Seconds": seconds,
                "µs a cell": 1e6 * seconds / X.size,
            }


PARTS = {part.__name__: part for part in (mirt, stepmix, polca, growth)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--tables", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for part in options.only:
        try:
            text = pd.DataFrame(PARTS[part](options)).to_markdown(index=False, floatfmt=".3g")
        except Skipped as reason:
            text = f"Skipped: {reason}."
        print(f"\n## {part}\n\n{text}", flush=True)


if __name__ == "__main__":
    main()
