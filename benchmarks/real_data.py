"""Speed and agreement with the classes on real tables."""

from functools import partial

import numpy as np
import pandas as pd
from contenders import CONTENDERS, PEERS, can_run, warm_up
from measuring import show, timed
from real_sets import other_sets, paper_sets

import sigcat
from sigcat.metrics import clustering_scores

SCORES = ["acc", "nmi_max", "ari"]


def _runs(sets, names, n_seeds, threads):
    names = list(filter(can_run, names))
    for name in names:
        warm_up(name, threads)
    rows = []
    # Methods take turns on each set, so that a slow spell of the machine falls on all of them.
    for real in sets:
        for name in names:
            for seed in range(n_seeds[name]):
                seconds, labels = timed(partial(CONTENDERS[name], real.X, real.k, seed, threads), 0.05)
                row = {"set": real.name, "method": name, "seed": seed, "seconds": seconds}
                rows.append(row | {"srs": sigcat.srs(real.X, labels)} | clustering_scores(real.truth, labels))
    return pd.DataFrame(rows)


def _summary(runs):
    by_set = runs.groupby(["method", "set"], sort=False)[["seconds", "srs", *SCORES]].mean()
    table = by_set.groupby("method", sort=False).mean()
    table["seconds"] *= runs["set"].nunique()
    table.insert(1, "time / fastest peer", table["seconds"] / table["seconds"].filter(PEERS).min())
    table["srs"] = (
        by_set["srs"].unstack(0).pipe(lambda srs: srs.div(srs.min(axis=1), axis=0)).mean() - 1
    ) * 100
    return table.rename(columns={"srs": "srs excess %"}).assign(
        seeds=runs.groupby("method")["seed"].nunique()
    )


def on_paper_sets(options):
    n_seeds = dict.fromkeys(CONTENDERS, options.seeds) | {"kmodes": 1, "poLCA": 1}
    runs = _runs(paper_sets(options.mirror), list(CONTENDERS), n_seeds, options.threads)
    show(f"paper-sets-{runs['set'].nunique()}", _summary(runs), options.out)
    runs.to_csv(options.out / "paper-sets-runs.csv", index=False)


def on_other_sets(options):
    names = ["mixture", "sweep", "one-hot KMeans", "StepMix"]
    n_seeds = dict.fromkeys(names, options.seeds)
    for title, sets in zip(["categorical", "binned"], other_sets(options.out / "packages"), strict=True):
        runs = _runs(
            [real for real in sets if real.X.size <= options.most_cells], names, n_seeds, options.threads
        )
        show(f"other-{title}-{runs['set'].nunique()}", _summary(runs), options.out)
        runs.to_csv(options.out / f"other-{title}-runs.csv", index=False)


def beside_kmodes(options):
    """On one thread: the paper's search on every set, and the permutation test on mushroom."""
    sets = paper_sets(options.mirror)
    runs = _runs(sets, ["paper", "kmodes"], {"paper": 3, "kmodes": 1}, 1)
    seconds = runs.groupby(["method", "set"])["seconds"].mean()
    rows = {f"ten paper runs on {len(sets)} sets": [seconds["paper"].sum(), seconds["kmodes"].sum()]}
    mushroom = next(real.X for real in sets if real.name == "mushroom")
    for title, k in [("K = 2", 2), ("any K", None)]:
        test = partial(sigcat.significance_test, mushroom, k, random_state=0, n_jobs=1)
        test(n_resamples=1)
        rows[f"999 resamples of mushroom, {title}"] = [timed(test)[0], seconds["kmodes", "mushroom"]]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["seconds", "kmodes seconds"])
    show(
        "beside-kmodes", table.assign(ratio=np.divide(table["kmodes seconds"], table["seconds"])), options.out
    )
