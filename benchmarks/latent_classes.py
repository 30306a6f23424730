"""Whether the latent class statistics mean what they say, on tables drawn from known populations.

    python benchmarks/latent_classes.py [--only PART ...] [--tables N]

It prints the bootstrap test's false positives, the coverage of 95% intervals, and the bias of descriptions.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from populations import ratings, yes_or_no
from scipy.optimize import linear_sum_assignment
from threadpoolctl import threadpool_limits

import sigcat

ONE = yes_or_no([0.3, 0.4, 0.5, 0.6, 0.7, 0.8], logits=[[0], [0]])
TWO = yes_or_no([0.8] * 6, [0.25] * 6, logits=[[0, -0.5], [0, 0.7]])
THREE = yes_or_no([0.85] * 8, [0.85] * 4 + [0.15] * 4, [0.15] * 8, logits=[[0, -0.4, -0.8], [0, 0.5, -0.5]])
BLURRED = yes_or_no([0.75] * 5, [0.25] * 5, logits=[[0, -0.4], [0, 0]])
QUICK = {"missing": "skip", "n_init": 3, "n_jobs": 1}


def samples(population, n_rows, n_tables, blanks=0.0, weighted=False):
    """With `weighted`, the first class is sampled at half the rate, and weights vary at random too."""
    for seed in range(n_tables):
        generator = np.random.default_rng(seed)
        X, covariate, classes = population.people(n_rows * (1 + 2 * weighted), generator, blanks)
        options = QUICK | {"random_state": seed}
        if weighted:
            chances = np.where(classes == 0, 0.5, 1) * generator.uniform(0.4, 1, len(X))
            rows = np.flatnonzero(generator.random(len(X)) < chances)[:n_rows]
            X, covariate, classes = X.iloc[rows], covariate[rows], classes[rows]
            options["sample_weight"] = 1 / chances[rows]
        yield X, covariate, classes, options, generator


def level(n_tables):
    """With 19 resamples, p ≤ 0.05 means that the real ratio was the largest."""
    designs = {
        "1 class, 200 × 6": (ONE, 200, 0.0, False),
        "2 classes, 300 × 6": (TWO, 300, 0.0, False),
        "2 classes, 300 × 6, 15% blanks, survey weights": (TWO, 300, 0.15, True),
    }
    for name, (population, n_rows, blanks, weighted) in designs.items():
        pvalues = np.array(
            [
                sigcat.likelihood_ratio_test(X, len(population.sizes), n_resamples=19, **options).pvalue
                for X, _, _, options, _ in samples(population, n_rows, n_tables, blanks, weighted)
            ]
        )
        yield {"Population": name, "p ≤ 0.05": np.mean(pvalues <= 0.05), "p ≤ 0.1": np.mean(pvalues <= 0.1)}


def true_classes(fit, population):
    """The population's class for each of the fit's."""
    k = len(population.sizes)
    found = fit.model.profiles_.sort_index().to_numpy()
    distances = ((found[:, :, None] - population.profiles.reshape(-1, 1, k)) ** 2).sum(axis=0)
    return linear_sum_assignment(distances)[1]


def covered(table, truth):
    return ((table["lower"] <= truth.ravel()) & (truth.ravel() <= table["upper"])).mean()


def coverage(n_tables):
    designs = {
        "2 classes, 300 × 6": (TWO, 300, {}, {}),
        "The same, from 50 refits": (TWO, 300, {}, {"n_resamples": 50}),
        "3 classes, 600 × 8, 15% blanks, a covariate": (THREE, 600, {"blanks": 0.15}, {"covariates": True}),
        "3 classes, 600 × 8, survey weights": (THREE, 600, {"weighted": True}, {}),
        "3 classes, 1,000 × 12 ratings": (ratings(), 1000, {}, {}),
    }
    for name, (population, n_rows, sampling, fitting) in designs.items():
        lines = []
        for X, covariate, _, options, _ in samples(population, n_rows, n_tables, **sampling):
            options |= fitting | ({"covariates": covariate} if "covariates" in fitting else {})
            fit = sigcat.latent_classes(X, len(population.sizes), **options)
            order = true_classes(fit, population)
            line = {
                "Sizes": covered(fit.sizes, population.sizes[order]),
                "Profiles": covered(fit.profiles, population.profiles[..., order]),
            }
            if "covariates" in fitting:
                logits = population.logits[:, order]
                line["Coefficients"] = covered(fit.coefficients, logits[:, 1:] - logits[:, :1])
            lines.append(line)
        yield {"Population": name, **pd.DataFrame(lines).mean()}


def three_step(n_tables):
    """The classes' means are 0 and 1 with a deviation of 1, and their shares of a yes 0.2 and 0.6."""
    for name, population in {"500 × 6": TWO, "1,000 × 5, blurred": BLURRED}.items():
        lines, n_rows = [], 500 if population is TWO else 1000
        for X, _, classes, options, generator in samples(population, n_rows, n_tables):
            fit = sigcat.latent_classes(X, 2, **options)
            order, noise = true_classes(fit, population), generator.normal(size=n_rows)
            columns = {
                "mean": (classes + noise, "mean", np.array([0, 1])),
                "share": (generator.random(n_rows) < 0.2 + 0.4 * classes, True, np.array([0.2, 0.6])),
            }
            for kind, (column, value, truth) in columns.items():
                table = fit.describe(column).table.xs(value)
                gaps = table[["estimate", "naive"]].iloc[order].diff().iloc[1]
                lines.append(
                    {
                        "Difference in": kind,
                        "Entropy": fit.statistics["entropy"],
                        "True": truth[1] - truth[0],
                        "Corrected": gaps["estimate"],
                        "Naive": gaps["naive"],
                        "Coverage": covered(table, truth[order]),
                        "p ≤ 0.05 if unrelated": fit.describe(generator.permutation(column)).pvalue <= 0.05,
                    }
                )
        for kind, group in pd.DataFrame(lines).groupby("Difference in"):
            means = group.mean(numeric_only=True)
            yield {"Population": name, "Difference in": kind, **means, "Its error": group["Corrected"].sem()}


PARTS = {"level": level, "coverage": coverage, "three-step": three_step}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--tables", type=int, default=400, help="for each population")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    for part in arguments.only:
        table = pd.DataFrame(PARTS[part](arguments.tables))
        print(f"\n## {part}\n\n{table.to_markdown(index=False, floatfmt='.3f')}", flush=True)


if __name__ == "__main__":
    main()
