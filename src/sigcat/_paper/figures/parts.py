"""What the figures share: size, colours and labels."""

import textwrap
from collections.abc import Iterable

from matplotlib.figure import Figure

from sigcat._paper.findings.runs import Runs
from sigcat._text import for_plot, shorten

WIDTH = 7.2  # inches: a two-column page
# From Okabe and Ito's palette, which colour-blind readers can tell apart.
OURS, PUBLISHED, SAVED = "#0072B2", "#D55E00", "#009E73"


def new_figure(height: float) -> Figure:
    return Figure((WIDTH, height), layout="constrained")


def set_labels(names: Iterable[str]) -> list[str]:
    return [for_plot(shorten(name, 22)) for name in names]


def add_footnote(figure: Figure, runs: Runs, text: str = "") -> None:
    """Put `text` under the figure, with the names of the sets that could not be run."""
    if missing := runs.names("categorical", available=False):
        text += f" Not available in this run: {', '.join(missing)}."
    if text:
        wrapped = textwrap.fill(for_plot(text.strip()), 140, break_on_hyphens=False, break_long_words=False)
        figure.supxlabel(wrapped, fontsize=6.5, color="0.3")
