"""The estimators' scores on the paper's sets beside a release's, and how many seeded results are the same.

python benchmarks/release_scores.py RELEASE_PYTHON [--mirror FOLDER] [--seeds N]
"""

import argparse
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
from contenders import OURS

from sigcat.metrics import clustering_scores


def fitted(sets, n_seeds):
    warnings.simplefilter("ignore")
    return {
        (method, name, seed): fit(X, k, seed, 1)
        for method, fit in OURS.items()
        for name, X, k in sets
        for seed in range(n_seeds)
    }


def main():
    from real_sets import paper_sets

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release_python")
    parser.add_argument("--mirror", help="a folder or URL with the UCI files, which adds soybean-small")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    sets = paper_sets(arguments.mirror)
    request = [(real.name, real.X, real.k) for real in sets], arguments.seeds
    # -E keeps PYTHONPATH from giving the release this checkout's code.
    command = [arguments.release_python, "-E", __file__, "--serve"]
    answer = subprocess.run(command, input=pickle.dumps(request), stdout=subprocess.PIPE, check=True)
    before, now = pickle.loads(answer.stdout), fitted(*request)
    truth, lines = {real.name: real.truth for real in sets}, []
    for (method, name, seed), labels in now.items():
        old = before[method, name, seed]
        line = {"method": method, "same labels": np.array_equal(old, labels)}
        scores, old_scores = clustering_scores(truth[name], labels), clustering_scores(truth[name], old)
        for score in ["acc", "nmi_max", "ari"]:
            line |= {f"{score}, release": old_scores[score], score: scores[score]}
        lines.append(line)
    print(f"Means over {len(sets)} sets and {arguments.seeds} seeds\n")
    print(pd.DataFrame(lines).groupby("method", sort=False).mean().to_markdown(floatfmt=".4f"))


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        pickle.dump(fitted(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    else:
        main()
