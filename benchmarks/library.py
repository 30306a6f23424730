"""The library beside a release of itself: blanks, a million rows, and wide tables.

    python benchmarks/library.py RELEASE_PYTHON [--only TEXT]

Each side runs in a process of its own, on one thread. They take turns, and each keeps its least CPU time.
"""

import argparse
import json
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack
from functools import lru_cache

import numpy as np
import pandas as pd

# Rows, columns, clusters.
SHAPES = {"1,000 x 20": (1000, 20, 4), "20,000 x 30": (20_000, 30, 6), "1,000,000 x 20": (10**6, 20, 5)}
WIDE, TALL = (200, 20_000, 3), (20_000, 200, 3)
BESIDE_RELEASE = [
    ("KSigCat", "1,000 x 20"),
    ("KSigCat", "20,000 x 30"),
    ("KSigCat", "1,000,000 x 20"),
    ("thorough", "1,000 x 20"),
    ("test", "1,000 x 20"),
    ("test", "20,000 x 30"),
    ("mixture", "1,000 x 20"),
    ("mixture", "1,000,000 x 20"),
]
WIDE_BESIDE_TALL = [
    ("KSigCat", "array"),
    ("KSigCat", "categories"),
    ("KSigCat", "text"),
    ("mixture", "array"),
]
SECONDS_A_LINE = 1.5


@lru_cache(3)
def table(n_rows, n_columns, k, form, blanks):
    """Four values a column; a cell has its cluster's own value with a chance of a half, or else any."""
    generator = np.random.default_rng(0)
    own = generator.integers(4, size=(k, n_columns), dtype=np.int8)[generator.integers(k, size=n_rows)]
    codes = np.where(
        generator.random(own.shape) < 0.5, own, generator.integers(4, size=own.shape, dtype=np.int8)
    )
    if form == "array":
        return codes
    codes[generator.random(own.shape) < blanks] = -1
    if form == "text":
        return pd.DataFrame(np.array([*"abcd", None], object)[codes]).add_prefix("q")
    dtype = pd.CategoricalDtype([*"abcd"])
    return pd.DataFrame(
        {f"q{m}": pd.Categorical.from_codes(cells, dtype=dtype) for m, cells in enumerate(codes.T)}
    )


def cpu_seconds(task, shape, form="categories", blanks=0):
    from sigcat import CategoricalMixture, KSigCat, significance_test

    X, k = table(*shape, form, blanks), shape[2]
    options = {"random_state": 0, "n_jobs": 1} | ({"missing": "skip"} if blanks else {})
    start = time.process_time()
    if task == "test":
        significance_test(X, k, n_resamples=max(9, 10**5 // len(X)), **options)
    elif task == "mixture":
        CategoricalMixture(k, **options).fit(X)
    else:
        KSigCat(k, search="thorough" if task == "thorough" else "sweep", **options).fit(X)
    return time.process_time() - start


def serve():
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(cpu_seconds(*json.loads(line)), flush=True)


def ask(side, *request):
    print(json.dumps(request), file=side.stdin, flush=True)
    return float(side.stdout.readline())


def least_times(*turns):
    """The first round is left out of the time allowed, since it may compile."""
    rounds = [[ask(*turn) for turn in turns]]
    while len(rounds) < 2 or np.sum(rounds[1:]) < SECONDS_A_LINE:
        rounds.append([ask(*turn) for turn in turns])
    return np.min(rounds, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release_python")
    parser.add_argument("--only", default="", help="run the lines whose label holds this text")
    arguments = parser.parse_args()
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        # -I keeps PYTHONPATH from giving the release this checkout's code.
        release, ours = (
            stack.enter_context(subprocess.Popen([*python, __file__, "--serve"], **pipes))
            for python in ([arguments.release_python, "-I"], [sys.executable])
        )
        print(
            "| Task | Release, s | No blanks / release | 20% blanks, skipped / release |\n|---|---|---|---|"
        )
        for task, name in BESIDE_RELEASE:
            if arguments.only in (label := f"{task}, {name}"):
                case = task, SHAPES[name]
                before, full, gappy = least_times(
                    (release, *case), (ours, *case), (ours, *case, "categories", 0.2)
                )
                print(f"| {label} | {before:.3g} | {full / before:.2f} | {gappy / before:.2f} |", flush=True)
        print("\n| Task | 20,000 x 200, s | 200 x 20,000, s | Wide / tall |\n|---|---|---|---|")
        for task, form in WIDE_BESIDE_TALL:
            if arguments.only in (label := f"{task}, wide {form}"):
                tall, wide = least_times((ours, task, TALL, form), (ours, task, WIDE, form))
                print(f"| {label} | {tall:.3g} | {wide:.3g} | {wide / tall:.2f} |", flush=True)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
