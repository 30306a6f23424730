"""Figures that compare the methods. Each returns None if there is nothing to draw."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from sigcat._paper.figures.parts import OURS, PUBLISHED, SAVED, add_footnote, new_figure, set_labels
from sigcat._paper.findings import aggregates, published
from sigcat._paper.findings.aggregates import EXTRA_METHODS, TITLES
from sigcat._paper.findings.ranking import Friedman
from sigcat._paper.findings.runs import Runs


def performance(runs: Runs) -> Figure | None:
    table = aggregates.performance(runs)
    sets = list(table.index.unique("dataset"))
    methods = aggregates.methods_in(table, published.METHODS)
    if not methods:
        return None
    figure = new_figure(1.7 + 0.3 * len(sets))
    panels = figure.subplots(2, len(methods), sharex=True, sharey=True, squeeze=False)
    places = np.arange(len(sets))
    for row, score in zip(panels, aggregates.PUBLISHED_SCORES, strict=True):
        for axes, method in zip(row, methods, strict=True):
            cells = table.xs(method, level="method").reindex(sets)
            axes.plot(
                cells[f"published_{score}"], places, "o", mfc="none", c=PUBLISHED, ms=5, label="published"
            )
            axes.plot(cells[f"saved_{score}"], places, "|", c=SAVED, ms=7, mew=1, label="saved partitions")
            interval = cells[f"{score}_ci"].fillna(0)
            axes.errorbar(
                cells[score], places, xerr=interval, fmt=".", c=OURS, ms=4, label="this run, 95% interval"
            )
            axes.set(title=TITLES[method], xlabel=aggregates.SCORES[score], xlim=(-0.06, 1.06))
            axes.grid(color="0.92")
            axes.tick_params("y", length=0)
    panels[0, 0].set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    panels[0, 0].set_yticks(places, set_labels(sets))
    panels[0, 0].set_ylim(len(sets) - 0.4, -0.6)
    for axes in panels[0]:
        axes.tick_params(labelbottom=True)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    add_footnote(figure, runs, "DV has no mark where it finds no clusters." * ("dv" in methods))
    return figure


def timing_heatmap(runs: Runs) -> Figure | None:
    table = aggregates.performance(runs)
    sets = list(table.index.unique("dataset"))
    in_paper, extra = (aggregates.methods_in(table, among) for among in (published.METHODS, EXTRA_METHODS))
    grids = {
        "This run": aggregates.grid(table, "seconds", sets, in_paper),
        "Beyond the paper": aggregates.grid(table, "seconds", sets, extra),
        "Published (MATLAB)": aggregates.grid(table, "published_seconds", sets, in_paper),
    }
    grids = {title: grid for title, grid in grids.items() if grid.notna().any(axis=None)}
    if not grids:
        return None
    figure = new_figure(2.1 + 0.18 * len(sets))
    times = pd.concat(grids.values())
    scale = LogNorm(times.min(axis=None) / 2, times.max(axis=None) * 2)
    widths = [grid.shape[1] for grid in grids.values()]
    panels = figure.subplots(1, len(grids), width_ratios=widths, squeeze=False)[0]
    for axes, (title, seconds) in zip(panels, grids.items(), strict=True):
        sns.heatmap(
            seconds,
            ax=axes,
            norm=scale,
            cmap="Blues",
            cbar=False,
            linewidths=0.4,
            annot=seconds.map(_duration).to_numpy(),
            fmt="",
            annot_kws={"size": 5},
            xticklabels=[TITLES[method] for method in seconds],
            yticklabels=set_labels(sets) if axes is panels[0] else False,
        )
        axes.set_title(title)
        axes.tick_params(length=0)
        axes.tick_params("x", rotation=90)
        axes.tick_params("y", rotation=0)
    figure.colorbar(
        panels[0].collections[0],
        ax=list(panels),
        aspect=40,
        pad=0.015,
        label="Seconds",
    )
    add_footnote(
        figure,
        runs,
        "Mean CPU time of one run, after compilation. Published: a fiftieth of the authors' time "
        "for 50 runs, on their machine.",
    )
    return figure


def _duration(seconds: float) -> str:
    for least, size, unit in [(999.5, 3600, "h"), (0.1, 1, "s"), (1e-4, 1e-3, "ms"), (0, 1e-6, "µs")]:
        if seconds >= least:
            amount = seconds / size
            return f"{amount:.{int(amount < 9.95)}f}{unit}"
    return ""


def critical_difference(runs: Runs) -> Figure | None:
    tests = aggregates.friedman_tests(runs)
    if not tests:
        return None
    n_rows = (len(tests) + 1) // 2
    figure = new_figure(0.3 + 1.7 * n_rows)
    for place, (title, test) in enumerate(tests.items()):
        axes = figure.add_subplot(n_rows, 2, place + 1)
        axes.set_title(f"{title}: Friedman p = {test.pvalue:.2g}, {test.n_sets} sets")
        _rank_diagram(axes, test)
    add_footnote(
        figure,
        runs,
        "Average ranks; 1 is best. A bar joins methods that cannot be told apart at 0.05: those within "
        "Nemenyi's critical difference (CD), or all of them if the Friedman test does not reject. "
        + aggregates.ranked_sets_note(runs),
    )
    return figure


def _rank_diagram(axes: Axes, test: Friedman) -> None:
    ranks: pd.Series = test.ranks.sort_values(kind="stable")
    n, cliques = len(ranks), test.cliques()
    axes.axis("off")
    axes.plot([1, n], [0, 0], c="0.15", lw=0.8)
    for tick in range(1, n + 1):
        axes.plot([tick, tick], [0, 0.2], c="0.15", lw=0.8)
        axes.text(tick, 0.3, str(tick), ha="center", va="bottom")
    reach = min(1 + test.critical_difference, 1.4 * n)
    axes.plot([1, reach], [1.4, 1.4], c=PUBLISHED, marker="|", lw=1, mew=1)
    axes.text(0.9, 1.4, f"CD {test.critical_difference:.2f}", ha="right", va="center", c=PUBLISHED)
    for level, clique in enumerate(cliques, 1):
        ends = [ranks[clique].min() - 0.05, ranks[clique].max() + 0.05]
        axes.plot(ends, [-0.4 * level] * 2, c=OURS, lw=2.5, zorder=3)
    top = -0.4 * len(cliques) - 0.6
    for place, (method, rank) in enumerate(ranks.items()):
        on_left = place < n / 2
        depth = top - 0.8 * (place if on_left else n - 1 - place)
        edge, gap = (1, -0.08) if on_left else (n, 0.08)
        axes.plot([rank, rank, edge], [0, depth, depth], c="0.35", lw=0.7)
        axes.text(
            edge + gap, depth, f"{TITLES[method]} {rank:.1f}", ha="right" if on_left else "left", va="center"
        )
    axes.set(xlim=(1 - 0.42 * n, 1.42 * n), ylim=(top - 0.4 * n, 1.9))
