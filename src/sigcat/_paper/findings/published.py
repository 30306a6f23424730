"""The paper's figures, read from `published.toml`."""

import tomllib
from importlib.resources import files

import pandas as pd

_FIGURES = tomllib.loads(files("sigcat._paper.findings").joinpath("published.toml").read_text("utf-8"))

N_RUNS = 50
ALPHA = 0.05
# Under the config's keys.
PROTOCOL = {
    "performance": {"runs": N_RUNS},
    "pvalues": {"observed_runs": 50, "groups": 50, "tables": 100},
    "cluster_number": {"observed_runs": 20, "groups": 50, "tables": 20, "k_max": 10},
    "numerical": {"runs": N_RUNS},
}
SETS = list(_FIGURES["categorical"])
NUMERICAL_SETS = list(_FIGURES["numerical"])
METHODS: list[str] = _FIGURES["methods"]
NUMERICAL_METHODS: list[str] = _FIGURES["numerical_methods"]
# DV has no score on most sets, so the paper leaves it out of its means and ranks.
RANKED_METHODS = [method for method in METHODS if method != "dv"]
APPENDIX_C_SETS = ["chess", "lung-cancer", "lymphography", "soybean-small", "zoo"]


def _by_set(key: str, columns: list[str], kind: str = "categorical") -> pd.DataFrame:
    rows = {name: figures[key] for name, figures in _FIGURES[kind].items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float).rename_axis("dataset")


def _by_set_and_method(keys: list[str], methods: list[str], kind: str) -> pd.DataFrame:
    columns = {key if key.startswith("saved") else f"published_{key}": key for key in keys}
    stacked = {name: _by_set(key, methods, kind).T.unstack() for name, key in columns.items()}
    return pd.DataFrame(stacked).rename_axis(["dataset", "method"])


SHAPES = _by_set("n_m_q_k", list("nmqk")).add_prefix("published_")
PERFORMANCE = _by_set_and_method(
    ["acc", "nmi_max", "saved_acc", "saved_nmi_max", "seconds"], METHODS, "categorical"
)
PERFORMANCE["published_seconds"] /= N_RUNS
PVALUES = pd.concat(
    [
        _by_set(f"p_{table}", ["min", "median", "max"]).add_prefix(f"published_{table}_")
        for table in ("real", "synthetic")
    ],
    axis=1,
)
CLUSTER_NUMBERS = _by_set("k", ["gap_mode", "gap_mean", "bic", "bkplot"]).add_prefix("published_")
NUMERICAL = _by_set_and_method(["acc", "nmi_max", "fscore"], NUMERICAL_METHODS, "numerical")
