"""Published against reproduced accuracy, in one picture that stays legible when it is small."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sigcat._paper.figures.parts import OURS, PUBLISHED, SAVED
from sigcat._paper.findings import aggregates, published
from sigcat._paper.findings.aggregates import TITLES
from sigcat._paper.findings.runs import Runs

_TEXT = 9


def overview(runs: Runs) -> Figure | None:
    table = aggregates.performance(runs)
    methods = aggregates.methods_in(table, published.RANKED_METHODS)
    sets = [name for name in aggregates.ranked_sets(table) if name in published.SETS]
    if not (methods and sets):
        return None
    figure = Figure((6.2, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1.1, 1])
    _means(left, aggregates.means(table, ["acc"], sets).loc[methods])
    left.set_title(f"Mean of {len(sets)} data sets" if len(sets) > 1 else sets[0], size=_TEXT + 1)
    _each_set(right, table.reindex(pd.MultiIndex.from_product([sets, methods], names=table.index.names)))
    for axes in (left, right):
        axes.tick_params(labelsize=_TEXT)
        axes.locator_params("x", nbins=5)
    figure.legend(
        *left.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=3,
        fontsize=_TEXT,
        handletextpad=0.2,
    )
    return figure


def _means(axes: Axes, means: pd.DataFrame) -> None:
    means = means.sort_values("published_acc", ascending=False, kind="stable")
    places = range(len(means))
    axes.hlines(places, means["published_acc"], means["acc"], color="0.85", lw=4, zorder=1)
    axes.plot(means["published_acc"], places, "o", mfc="white", c=PUBLISHED, ms=8, mew=1.5, label="published")
    axes.plot(means["saved_acc"], places, "|", c=SAVED, ms=13, mew=1.5, label="the authors' saved partitions")
    interval = means["acc_ci"].fillna(0)
    axes.errorbar(
        means["acc"], places, xerr=interval, fmt="o", c=OURS, ms=5, label="reproduced, 95% interval"
    )
    axes.set_yticks(places, [TITLES[method] for method in means.index])
    for label, method in zip(axes.get_yticklabels(), means.index, strict=True):
        label.set_fontweight("bold" if method == "ksigcat" else "normal")
    axes.set_ylim(len(means) - 0.5, -0.5)
    axes.margins(x=0.08)
    axes.set_xlabel("Accuracy", size=_TEXT)
    axes.grid(axis="x", color="0.93")


def _each_set(axes: Axes, cells: pd.DataFrame) -> None:
    is_ksigcat = cells.index.get_level_values("method") == "ksigcat"
    for chosen, colour, label in ((~is_ksigcat, "0.72", "other methods"), (is_ksigcat, "0.1", "K-SigCat")):
        if chosen.any():
            axes.plot(cells["published_acc"][chosen], cells["acc"][chosen], "o", c=colour, ms=3, label=label)
    ends = (min(0.2, cells[["acc", "published_acc"]].min(axis=None) - 0.03), 1.03)
    axes.plot(ends, ends, c="0.4", lw=0.7, zorder=0)
    axes.set(xlim=ends, ylim=ends)
    axes.locator_params("y", nbins=5)
    axes.set_title("Each data set", size=_TEXT + 1)
    axes.set_xlabel("Published accuracy", size=_TEXT)
    axes.set_ylabel("Reproduced accuracy", size=_TEXT)
    axes.legend(loc="lower right", fontsize=_TEXT - 0.5, handletextpad=0, borderaxespad=0)
