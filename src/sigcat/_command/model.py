"""A fitted clustering as JSON, and assigning new rows with it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sigcat import __version__
from sigcat._command.terminal import Exit, Failure
from sigcat._preparing import binned, counts_of
from sigcat._reading import Case, Note, counted, listed, quoted, spelling_key
from sigcat._searches import ScoreTable

FORMAT = "sigcat-model"
FORMAT_VERSION = 1
_ROWS_PER_BLOCK = 2**16


def memberships(method: str, score_table: ScoreTable, table: pd.DataFrame) -> np.ndarray | None:
    """Each row's probabilities, which only the mixture has. Blocks keep the temporaries small."""
    if method != "mixture":
        return None
    probabilities = np.empty((len(table), len(score_table.bias)), np.float32)
    for start in range(0, len(table), _ROWS_PER_BLOCK):
        rows = slice(start, start + _ROWS_PER_BLOCK)
        probabilities[rows] = score_table.probabilities(table.iloc[rows])
    return probabilities


@dataclass(frozen=True)
class Model:
    """Cluster c + 1 is column c of the scores."""

    method: str
    columns: list[str]
    score_table: ScoreTable
    edges: dict[str, list[float]]
    case: Case
    missing: list[str]

    def aligned(self, table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
        """New rows in the model's columns, ranges and spellings."""
        columns = {}
        knows_row = np.zeros(len(table), bool)
        for name, found, known in zip(
            self.columns, self._find(table), self.score_table.categories, strict=True
        ):
            if name in self.edges:
                column = binned(table[found], self.edges[name])
            else:
                column = _respelled(table[found], known, self.case)
            is_new = np.append(~column.cat.categories.isin(known), None not in known)
            counts = np.append(counts_of(column), column.isna().sum())
            if n_rows := counts[is_new].sum():
                values = np.array([*map(quoted, column.cat.categories), "missing"])[is_new & (counts > 0)]
                text = f"In {quoted(name)}, {counted(n_rows, 'row')} had a value that the model has not seen"
                notes.append(Note(f"{text} ({listed(values.tolist(), 3)}); the other columns decided.", name))
            knows_row |= ~is_new[column.cat.codes.to_numpy()]
            columns[name] = column
        if not knows_row.all():
            rows = listed((np.flatnonzero(~knows_row) + 1).tolist())
            notes.append(Note(f"The model knows none of the values in row {rows}: that cluster is a guess."))
        return pd.DataFrame(columns)

    def _find(self, table: pd.DataFrame) -> list[str]:
        spare = {name.casefold(): name for name in table.columns if name not in self.columns}
        found = [name if name in table.columns else spare.get(name.casefold(), "") for name in self.columns]
        if absent := [quoted(name) for name, match in zip(self.columns, found, strict=True) if not match]:
            raise Failure(
                Exit.BAD_INPUT,
                f"The file lacks columns that the model needs: {listed(absent)}. "
                "If its header was misjudged, give --header-rows.",
            )
        return found

    def to_json(self) -> dict[str, Any]:
        categories = self.score_table.categories
        scores = np.split(self.score_table.scores, np.cumsum([len(values) for values in categories])[:-1])
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "sigcat_version": __version__,
            "method": self.method,
            "case": self.case,
            "missing": self.missing,
            "bias": self.score_table.bias.tolist(),
            "columns": [
                {"name": name, "edges": self.edges.get(name), "values": values, "scores": block.tolist()}
                for name, values, block in zip(self.columns, categories, scores, strict=True)
            ],
        }


def load_model(path: Path) -> Model:
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] != FORMAT:
            raise ValueError("another format")
        if saved["format_version"] > FORMAT_VERSION:
            raise Failure(
                Exit.BAD_INPUT,
                f"{path} has format version {saved['format_version']}, and this sigcat reads up to "
                f"{FORMAT_VERSION}. Upgrade sigcat.",
            )
        return _from_json(saved)
    except OSError as error:
        raise Failure(Exit.BAD_INPUT, f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise Failure(
            Exit.BAD_INPUT, f"{path} is damaged, or is not a model.json written by `sigcat cluster`."
        ) from error


def _from_json(saved: dict[str, Any]) -> Model:
    columns = saved["columns"]
    names = [column["name"] for column in columns]
    categories = [list(column["values"]) for column in columns]
    edges = {column["name"]: [*map(float, column["edges"])] for column in columns if column["edges"]}
    blocks = [np.array(column["scores"], float) for column in columns]
    scores, bias = np.vstack(blocks), np.array(saved["bias"], float)
    texts = [
        *names,
        *saved["missing"],
        *(value for values in categories for value in values if value is not None),
    ]
    # The compiled scoring code trusts these shapes.
    is_sound = (
        bias.ndim == 1
        and len(bias) > 0
        and all(
            block.shape == (len(values), len(bias)) for block, values in zip(blocks, categories, strict=True)
        )
        and np.isfinite(scores).all()
        and np.isfinite(bias).all()
        and all(isinstance(text, str) for text in texts)
        and len(set(names)) == len(names)
        and all(len(set(values)) == len(values) for values in categories)
        and all(np.isfinite(ends).all() and (np.diff(ends) > 0).all() for ends in edges.values())
        and saved["format_version"] == FORMAT_VERSION
        and isinstance(saved["missing"], list)
        and saved["method"] in ("mixture", "ksigcat")
        and saved["case"] in ("auto", "merge", "keep")
    )
    if not is_sound:
        raise ValueError("inconsistent model")
    score_table = ScoreTable(categories, scores, bias)
    return Model(saved["method"], names, score_table, edges, saved["case"], list(saved["missing"]))


def _respelled(column: pd.Series, known: list[str | None], case: Case) -> pd.Series:
    """Each file keeps its own commonest spelling of an answer, which need not be the model's."""
    spelling = {spelling_key(word, case): word for word in known if word is not None}
    words = [spelling.get(spelling_key(word, case), word) for word in column.cat.categories]
    return column.cat.rename_categories(words)
