"""Each method as a function from a table, K, a seed and a number of threads to labels. All get ten starts."""

import warnings

import numpy as np
from threadpoolctl import threadpool_limits

import sigcat

STARTS = 10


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
}
CONTENDERS = OURS | PEERS


def warm_up(name, threads):
    """Import and compile, then hold BLAS and OpenMP to the same threads as everything else."""
    from sigcat._paper.data.planted import planted

    warnings.simplefilter("ignore")
    # Our searches take another path above their sample size.
    CONTENDERS[name](planted(40_000 if name in OURS else 200, 12, 4, 3, 0.7, 0)[0], 3, 0, threads)
    threadpool_limits(threads)
