"""The paper's search beside release 0.1.0's: CPU time, and whether their results have one distribution.

    python benchmarks/paper_search.py RELEASE_PYTHON [--runs 100]

The two take turns on the same tables and seeds. "same" is the share of runs with the very same SRS, and "p"
is that of a Kolmogorov-Smirnov test on the two samples of SRS.
"""

import argparse
import subprocess
import sys

import numpy as np
import pandas as pd
from scipy.stats import ks_2samp

from sigcat._paper.data import load_dataset
from sigcat._seeds import derive_seed

SETS = ["zoo", "primary-tumor", "house-votes", "car", "chess", "mushroom", "nursery"]
WORKER = """
import sys, time
from sigcat._encoding import Table
from sigcat._paper.data import load_dataset
from {module} import paper_run

tables = {{name: Table.from_codes(load_dataset(name).values) for name in {sets}}}
paper_run(tables["zoo"], 2, 0)
for line in sys.stdin:
    name, k, seed = line.split()
    start = time.process_time()
    value = paper_run(tables[name], int(k), int(seed)).value
    print(time.process_time() - start, value, flush=True)
"""


def worker(python, module, *options):
    code = WORKER.format(module=module, sets=SETS)
    pipe = subprocess.PIPE
    return subprocess.Popen([python, *options, "-c", code], stdin=pipe, stdout=pipe, text=True)


def ask(process, name, k, seed):
    print(name, k, seed, file=process.stdin, flush=True)
    return [float(figure) for figure in process.stdout.readline().split()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release_python")
    parser.add_argument("--runs", type=int, default=100)
    options = parser.parse_args()
    rows = {}
    with (
        worker(options.release_python, "sigcat._search", "-I") as old,
        worker(sys.executable, "sigcat._searches") as new,
    ):
        for name in SETS:
            for k in sorted({load_dataset(name).k, 8}):
                seeds = [derive_seed(0, name, k, run) for run in range(options.runs)]
                runs = np.array([[ask(side, name, k, seed) for side in (old, new)] for seed in seeds])
                (old_time, new_time), (old_srs, new_srs) = runs.T
                rows[name, k] = {
                    "release ms": 1000 * old_time.mean(),
                    "ms": 1000 * new_time.mean(),
                    "ratio": old_time.sum() / new_time.sum(),
                    "release SRS": old_srs.mean(),
                    "SRS": new_srs.mean(),
                    "same": np.mean(old_srs == new_srs),
                    "p": ks_2samp(old_srs.round(6), new_srs.round(6), method="asymp").pvalue,
                }
    print(pd.DataFrame(rows).T.rename_axis(["set", "K"]).round(2).to_string())


if __name__ == "__main__":
    main()
