"""Time and peak memory of `sigcat cluster` on a planted CSV, and on a tenth of it.

python benchmarks/command.py [--rows 1000000] [--columns 20]
"""

import argparse
import json
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

MOST_MEGABYTES = 2000
MOST_RATIO = 12
WORDS = ["Never", "Rarely", "Sometimes", "Often", "Always"]
N_CLUSTERS = 5
STRENGTH = 0.5


def write_table(path, n_rows, n_columns):
    """An identifier and answers in words, as a survey export has them."""
    import pandas as pd

    from sigcat._paper.data.planted import planted

    codes, _ = planted(n_rows, n_columns, len(WORDS), N_CLUSTERS, STRENGTH, seed=0)
    answers = {f"q{n}": pd.Categorical.from_codes(column, WORDS) for n, column in enumerate(codes.T, 1)}
    pd.DataFrame({"id": [f"R{row:08}" for row in range(n_rows)], **answers}).to_csv(path, index=False)


def measure(n_rows, n_columns):
    with tempfile.TemporaryDirectory() as folder:
        table, out = Path(folder, "table.csv"), Path(folder, "out")
        # A child's peak memory starts at its parent's, so this process has to stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_table, table, n_rows, n_columns).result()
        command = [sys.executable, "-m", "sigcat", "cluster", str(table), "--out", str(out)]
        silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
        start = time.perf_counter()
        _, status, usage = os.wait4(
            os.posix_spawn(sys.executable, command, os.environ, file_actions=silence), 0
        )
        seconds = time.perf_counter() - start
        if status:
            sys.exit(f"sigcat cluster failed on {n_rows:,} rows")
        summary = json.loads((out / "summary.json").read_text())
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, summary


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--columns", type=int, default=20)
    options = parser.parse_args()
    measure(min(options.rows, 20_000), options.columns)  # Fills numba's cache.
    sizes = [options.rows // 10, options.rows]
    runs = [measure(n_rows, options.columns) for n_rows in sizes]
    print(f"An identifier and {options.columns} columns; {N_CLUSTERS} clusters of strength {STRENGTH}.\n")
    print("| rows | seconds | peak MB | K found | rows in the test |\n|---:|---:|---:|---:|---:|")
    for n_rows, (seconds, megabytes, summary) in zip(sizes, runs, strict=True):
        found = f"{summary['n_clusters']} | {summary['n_rows_tested']:,}"
        print(f"| {n_rows:,} | {seconds:.1f} | {megabytes:,.0f} | {found} |")
    ratio, peak = runs[1][0] / runs[0][0], runs[1][1]
    print(f"\nTen times the rows took {ratio:.1f} times as long.")
    if ratio > MOST_RATIO or peak > MOST_MEGABYTES:
        sys.exit(f"Missed the target of at most {MOST_RATIO} times the time, in {MOST_MEGABYTES:,} MB.")


if __name__ == "__main__":
    main()
