"""Drawing each figure in one style, and writing it as PNG and PDF."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import matplotlib
import seaborn as sns
from matplotlib.figure import Figure

from sigcat._files import atomic_path
from sigcat._paper.summaries import FIGURE_FORMATS, inference_plots, score_plots
from sigcat._paper.summaries.plot_parts import WIDTH
from sigcat._paper.summaries.runs import Runs

_STYLE = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("paper", font_scale=0.85),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.family": "DejaVu Sans",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    # Publishers refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
}
_PLOTS: dict[str, Callable[[Runs], Figure | None]] = {
    "performance": score_plots.performance,
    "critical_difference": score_plots.critical_difference,
    "timing_heatmap": score_plots.timing_heatmap,
    "pvalues_real": partial(inference_plots.pvalues, table="real"),
    "pvalues_synthetic": partial(inference_plots.pvalues, table="synthetic"),
    "cluster_number_curves": inference_plots.cluster_number_curves,
}


@contextmanager
def drawn(name: str, runs: Runs) -> Iterator[Figure]:
    """The figure, to be saved inside the block, where the style still applies."""
    if name not in _PLOTS:
        raise ValueError(f"There is no figure {name!r}. The figures are {', '.join(_PLOTS)}.")
    with matplotlib.rc_context(_STYLE):
        figure = _PLOTS[name](runs)
        if figure is None:
            figure = Figure((WIDTH, 0.6))
            figure.text(
                0.5, 0.5, "This run has too few methods or sets for this figure.", ha="center", va="center"
            )
        yield figure


def write(name: str, runs: Runs, folder: Path) -> None:
    with drawn(name, runs) as figure:
        for suffix in FIGURE_FORMATS:
            with atomic_path(folder / f"{name}.{suffix}") as path:
                figure.savefig(path, dpi=300, metadata={"CreationDate": None} if suffix == "pdf" else None)
