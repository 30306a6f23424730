"""Time and peak memory of `sigcat cluster`, beside a release's, on planted tables and on your own files.

python benchmarks/command.py RELEASE_PYTHON [FILE ...] [--rows 100000 1000000] [--repeats 2]
"""

import argparse
import json
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

WORDS = ["Never", "Rarely", "Sometimes", "Often", "Always"]
N_COLUMNS, N_CLUSTERS, STRENGTH = 20, 5, 0.5


def write_table(path, n_rows):
    """An identifier and answers in words, as a survey export has them."""
    import pandas as pd

    from sigcat._paper.data.planted import planted

    codes, _ = planted(n_rows, N_COLUMNS, len(WORDS), N_CLUSTERS, STRENGTH, seed=0)
    answers = {f"q{n}": pd.Categorical.from_codes(column, WORDS) for n, column in enumerate(codes.T, 1)}
    pd.DataFrame({"id": [f"R{row:08}" for row in range(n_rows)], **answers}).to_csv(path, index=False)


def planted_file(folder, n_rows):
    path = Path(folder, f"{n_rows:,} x {N_COLUMNS}.csv")
    # A child's peak memory starts at its parent's, so this process has to stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_table, path, n_rows).result()
    return path


def measure(python, table, out):
    """Seconds, peak megabytes, and the K found."""
    command = [python, "-I", "-m", "sigcat", "cluster", str(table), "--out", str(out)]
    silence = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(python, command, os.environ, file_actions=silence), 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"Failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return seconds, megabytes, json.loads((out / "summary.json").read_text())["n_clusters"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release_python")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--rows", type=int, nargs="*", default=[100_000, 1_000_000])
    parser.add_argument("--repeats", type=int, default=2, help="the fastest is kept; the first may compile")
    options = parser.parse_args()
    print("| Table | Seconds | × release | Peak MB | × release | K | Release's K |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for table in [*options.files, *(planted_file(folder, n_rows) for n_rows in options.rows)]:
            turns = [
                [
                    measure(python, table, Path(folder, "out"))
                    for python in (options.release_python, sys.executable)
                ]
                for _ in range(options.repeats)
            ]
            before, (seconds, megabytes, k) = map(min, zip(*turns, strict=True))
            speed, memory = (
                f"{seconds:.1f} | {seconds / before[0]:.2f}",
                f"{megabytes:.0f} | {megabytes / before[1]:.2f}",
            )
            print(f"| {table.stem} | {speed} | {memory} | {k} | {before[2]} |", flush=True)


if __name__ == "__main__":
    main()
