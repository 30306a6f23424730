"""The collected runs of all sets, from which every table and figure is drawn."""

import json
from pathlib import Path

from sigcat._files import atomic_path
from sigcat._paper.findings.runs import COLUMNS, Runs
from sigcat._paper.jobs.run_files import read_runs, write_runs


def save_runs(runs: Runs, results: str | Path) -> None:
    folder = Path(results) / "collected"
    for name in COLUMNS:
        write_runs(getattr(runs, name), folder / f"{name}.csv")
    with atomic_path(folder / "provenance.json") as partial:
        partial.write_text(json.dumps(runs.provenance, indent=2) + "\n", encoding="utf-8")


def load_runs(results: str | Path) -> Runs:
    """The runs in a results folder, such as `results` or `results/smoke`."""
    folder = Path(results) / "collected"
    if not (folder / "provenance.json").exists():
        raise FileNotFoundError(f"{results} holds no collected runs. Run the pipeline first.")
    frames = {name: read_runs(folder / f"{name}.csv") for name in COLUMNS}
    return Runs(**frames, provenance=json.loads((folder / "provenance.json").read_text(encoding="utf-8")))
