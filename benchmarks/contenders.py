"""Each method as a function from a table, K, a seed and a number of threads to labels. All get ten starts."""

import warnings
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from in_r import POLCA_FORMULA, Skipped, in_r
from threadpoolctl import threadpool_limits

import sigcat

STARTS = 10


class SelfTimed(NamedTuple):
    """From a peer in another language, which is not charged for starting up or for receiving the table."""

    seconds: float
    labels: np.ndarray


def sweep(X, k, seed, threads):
    return sigcat.KSigCat(k, n_init=STARTS, random_state=seed, n_jobs=threads).fit_predict(X)


def thorough(X, k, seed, threads):
    return sigcat.KSigCat(k, search="thorough", n_init=STARTS, random_state=seed, n_jobs=threads).fit_predict(
        X
    )


def paper(X, k, seed, threads):
    return sigcat.KSigCat(k, search="paper", n_init=STARTS, random_state=seed, n_jobs=threads).fit_predict(X)


def mixture(X, k, seed, threads):
    return sigcat.CategoricalMixture(k, n_init=STARTS, random_state=seed, n_jobs=threads).fit_predict(X)


def kluster_fudge(X, k, seed, threads):
    from kluster_fudge import KModes

    model = KModes(k, n_init=STARTS, random_state=seed, n_jobs=threads)
    model.fit(X)
    return model.labels


def kmodes(X, k, seed, threads):
    from kmodes.kmodes import KModes

    # Its default start is deterministic, and it then runs only one.
    return KModes(k, init="Huang", n_init=STARTS, random_state=seed, n_jobs=threads).fit_predict(X)


def stepmix(X, k, seed, threads):
    from stepmix import StepMix

    X = X.astype(np.int64, copy=False)
    return (
        StepMix(k, measurement="categorical", n_init=STARTS, random_state=seed, progress_bar=0)
        .fit(X)
        .predict(X)
    )


def polca(X, k, seed, threads):
    """It has no threads."""
    code = f"""
    X <- read.csv(commandArgs(TRUE)[1]); X <- X[sapply(X, max) > 1]; set.seed({seed})
    seconds <- system.time(
      fit <- poLCA({POLCA_FORMULA}, X, {k}, nrep = {STARTS}, calc.se = FALSE, verbose = FALSE)
    )[3]
    write.csv(data.frame(label = fit$predclass), commandArgs(TRUE)[1], row.names = FALSE)
    cat("\\n", seconds)
    """
    seconds, table = in_r("poLCA", code, pd.DataFrame(X).rank(method="dense").astype(int))
    return SelfTimed(float(seconds), table["label"].to_numpy())


def onehot_kmeans(X, k, seed, threads):
    from sklearn.cluster import KMeans
    from sklearn.preprocessing import OneHotEncoder

    one_hot = OneHotEncoder(sparse_output=False, dtype=np.float32).fit_transform(X)
    return KMeans(k, n_init=STARTS, random_state=seed).fit_predict(one_hot)


OURS = {"sweep": sweep, "thorough": thorough, "paper": paper, "mixture": mixture}
PEERS = {
    "kluster-fudge": kluster_fudge,
    "one-hot KMeans": onehot_kmeans,
    "kmodes": kmodes,
    "StepMix": stepmix,
    "poLCA": polca,
}
CONTENDERS = OURS | PEERS


@cache
def can_run(name):
    """If not, it says why."""
    try:
        if name in PEERS:
            warnings.simplefilter("ignore")
            PEERS[name](np.random.default_rng(0).integers(3, size=(60, 5)), 2, 0, 1)
    except (Skipped, ImportError) as reason:
        print(f"Skipped {name}: {reason}.", flush=True)
        return False
    return True


def warm_up(name, threads):
    """Import and compile, then hold BLAS and OpenMP to the same threads as everything else."""
    from sigcat._paper.data.planted import planted

    warnings.simplefilter("ignore")
    # Our searches take another path above their sample size.
    CONTENDERS[name](planted(40_000 if name in OURS else 200, 12, 4, 3, 0.7, 0)[0], 3, 0, threads)
    threadpool_limits(threads)
