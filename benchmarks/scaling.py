"""Time, memory and recovery on planted tables of growing size."""

from functools import partial

import numpy as np
import pandas as pd
from contenders import PEERS, can_run, sweep, warm_up
from matplotlib.figure import Figure
from measuring import on_planted, show, timed

from sigcat._encoding import encode
from sigcat._paper.data.planted import planted

BASE = {"rows": 10_000, "columns": 20, "values": 6, "clusters": 8, "strength": 0.5}
AXES = {
    "rows": [1000, 10_000, 100_000, 1_000_000, 10_000_000],
    "columns": [10, 20, 80, 320],
    "clusters": [2, 8, 32],
}
METHODS = ["sweep", "mixture", *PEERS]


def scaling(options):
    rows, measured = [], {}
    for axis, sizes in AXES.items():
        for name in filter(can_run, METHODS):
            predicted = 0
            for size, following in zip(sizes, [*sizes[1:], np.inf], strict=True):
                shape = tuple((BASE | {axis: size}).values())
                # The peers that can finish the million rows in minutes are the point of the comparison.
                limit = options.most_seconds * (20 if size == 1_000_000 and name in METHODS[:4] else 1)
                if predicted > limit:
                    break
                if (name, shape) not in measured:
                    measured[name, shape] = on_planted(name, shape, options.threads, limit + 10)
                if measured[name, shape] is None:
                    break
                rows.append({"axis": axis, "size": size, "method": name, **measured[name, shape]})
                predicted = rows[-1]["seconds"] * following / size * (name in PEERS)
    table = pd.DataFrame(rows)
    show("scaling", table.set_index("axis"), options.out)
    _figure(table).savefig(options.out / "scaling.png", dpi=130)


def _figure(table):
    figure = Figure((10, 3.6), layout="constrained")
    for axes, (axis, sizes) in zip(figure.subplots(1, 3, sharey=True), AXES.items(), strict=True):
        for number, name in enumerate(METHODS):
            line = table[(table["axis"] == axis) & (table["method"] == name)]
            style = "s--" if name in PEERS else "o-"
            axes.loglog(line["size"], line["seconds"], style, color=f"C{number}", label=name, markersize=4)
        axes.set_xlabel(axis.capitalize())
        if axis != "rows":
            axes.set_xticks(sizes, map(str, sizes))
            axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Seconds for ten starts")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=len(METHODS),
        frameon=False,
    )
    return figure


def few_distinct_rows(options):
    """A long table of few combinations, where the fit should add little to reading the values."""
    warm_up("sweep", options.threads)
    codes, _ = planted(7_500_000, 6, 5, 4, 0.5, seed=0)
    words = ["never", "rarely", "sometimes", "often", "always"]
    forms = {
        "bytes": lambda: codes,
        "int64": lambda: codes.astype(np.int64),
        "text": lambda: pd.DataFrame(
            {m: pd.Categorical.from_codes(c, words) for m, c in enumerate(codes.T)}
        ).astype(str),
    }
    rows = {}
    for name, make in forms.items():
        X = make()
        rows[name] = [
            timed(call, 3)[0] for call in (partial(encode, X), partial(sweep, X, 4, 0, options.threads))
        ]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["encoding seconds", "fit seconds"])
    show(
        "few-distinct-rows", table.assign(ratio=table["fit seconds"] / table["encoding seconds"]), options.out
    )
