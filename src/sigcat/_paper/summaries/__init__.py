"""Tables, figures and the report, all drawn from one `Runs`.

The workflow imports this module to learn the file names, so anything heavy is imported on use.
"""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sigcat._paper.summaries.runs import Runs

TABLES = ("datasets", "performance", "ranks", "pvalues", "cluster_number", "numerical", "identity")
TABLE_FORMATS = ("csv", "md", "tex")
FIGURES = (
    "performance",
    "critical_difference",
    "timing_heatmap",
    "pvalues_real",
    "pvalues_synthetic",
    "cluster_number_curves",
)
FIGURE_FORMATS = ("png", "pdf")


def write_table(name: str, runs: "Runs", folder: str | Path) -> None:
    """Write `folder/name.csv`, `.md` and `.tex`."""
    from sigcat._paper.summaries import tables

    tables.write(name, runs, Path(folder))


def write_figure(name: str, runs: "Runs", folder: str | Path) -> None:
    """Write `folder/name.png` and `.pdf`."""
    from sigcat._paper.summaries import figures

    figures.write(name, runs, Path(folder))


def write_report(runs: "Runs", path: str | Path) -> None:
    """Write the self-contained HTML report."""
    from sigcat._paper.summaries import report

    report.write(runs, Path(path))
