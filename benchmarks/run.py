"""Run sigcat beside its peers. Run nothing else meanwhile.

It needs Linux, and the paper and peers extras. poLCA needs Rscript on PATH, and is skipped without it.
"""

import argparse
import os
from pathlib import Path

import real_data
import scaling

PARTS = {
    "paper-sets": real_data.on_paper_sets,
    "beside-kmodes": real_data.beside_kmodes,
    "scaling": scaling.scaling,
    "few-distinct-rows": scaling.few_distinct_rows,
    "other-sets": real_data.on_other_sets,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--mirror", help="a folder or URL with the UCI files, which adds soybean-small")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--most-cells", type=int, default=200_000, help="leave out larger ones of the other sets"
    )
    parser.add_argument(
        "--most-seconds", type=float, default=30, help="skip a peer's fit that would take longer"
    )
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    options = parser.parse_args()
    for part in options.only:
        PARTS[part](options)


if __name__ == "__main__":
    main()
