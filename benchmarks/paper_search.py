"""The paper's search beside a release's: CPU time, and whether their results have one distribution.

    python benchmarks/paper_search.py RELEASE_PYTHON [--runs 100]

The two take turns on the same tables and seeds. "same" is the share of runs with the very same SRS, and "p"
is that of a Kolmogorov-Smirnov test on the two samples of SRS. The last line is KSigCat with ten starts on
each bundled set, which `run.py --only beside-kmodes` sets beside kmodes.
"""

import argparse
import subprocess
import sys

import numpy as np
import pandas as pd
from scipy.stats import ks_2samp

from sigcat._paper.config import load_config
from sigcat._paper.data import load_dataset
from sigcat._paper.findings import published
from sigcat._paper.jobs.plan import Plan

SETS = ["zoo", "primary-tumor", "house-votes", "car", "chess", "mushroom", "nursery"]
WORKER = """
import functools, sys, time
from sigcat import KSigCat
from sigcat._paper.data import load_dataset

load = functools.cache(load_dataset)
KSigCat(2, search="paper").fit(load("zoo").values)
for line in sys.stdin:
    name, k, n_init, seed = line.split()
    X = load(name).values
    model = KSigCat(int(k), search="paper", n_init=int(n_init), random_state=int(seed), n_jobs=1)
    start = time.process_time()
    model.fit(X)
    print(time.process_time() - start, model.srs_, flush=True)
"""


def worker(*command):
    return subprocess.Popen(
        [*command, "-c", WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def in_turns(workers, name, k, n_init, n_seeds):
    """Seconds and SRS, each by side and seed."""

    def ask(process, seed):
        print(name, k, n_init, seed, file=process.stdin, flush=True)
        return [float(figure) for figure in process.stdout.readline().split()]

    return np.array([[ask(side, seed) for side in workers] for seed in range(n_seeds)]).T


def compared(seconds, srs):
    old, new = np.median(seconds, axis=1)
    return {
        "release ms": 1000 * old,
        "ms": 1000 * new,
        "ratio": old / new,
        "release SRS": srs[0].mean(),
        "SRS": srs[1].mean(),
        "same": np.mean(srs[0] == srs[1]),
        "p": ks_2samp(*srs.round(6), method="asymp").pvalue,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release_python")
    parser.add_argument("--runs", type=int, default=100)
    options = parser.parse_args()
    classes = {name: load_dataset(name).k for name in Plan(load_config()).available if name in published.SETS}
    with worker(options.release_python, "-I") as old, worker(sys.executable) as new:
        rows = {
            (name, k): compared(*in_turns([old, new], name, k, 1, options.runs))
            for name in SETS
            for k in sorted({classes[name], 8})
        }
        print(pd.DataFrame(rows).T.rename_axis(["set", "K"]).round(2).to_string())
        times = [np.median(in_turns([old, new], name, k, 10, 5)[0], axis=1) for name, k in classes.items()]
    before, now = np.sum(times, axis=0)
    print(
        f"Ten runs on each of {len(classes)} sets: {before:.3f} s, now {now:.3f} s; ratio {before / now:.2f}"
    )


if __name__ == "__main__":
    main()
