"""Placing new rows with a saved model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sigcat._analysis.model import Model, Placement, load_model
from sigcat._analysis.outputs import labelled, rows_csv
from sigcat._analysis.progress import step
from sigcat._analysis.study import load
from sigcat._preparing import counts_of
from sigcat._reading import Column, Note, Reading, counted, formerly_spelled, listed, quoted


@dataclass(frozen=True)
class Assigned:
    columns: list[Column]
    notes: list[Note]

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].codes)

    def csv(self, progress: bool) -> Iterator[str]:
        return rows_csv(self.columns, progress)


def assign_rows(model_path: Path, data: Any, options: Mapping[str, Any]) -> Assigned:
    reading, placement, notes = placed_by(load_model(model_path), data, options)
    return Assigned(labelled(reading.as_written, placement, notes), notes)


def placed_by(model: Model, data: Any, options: Mapping[str, Any]) -> tuple[Reading, Placement, list[Note]]:
    reading = load(data, {**options, "case": model.case, "missing": model.missing})
    notes = [note for note in reading.notes if note.column in (None, *model.recipe.needs)]
    with step("Assigning", options.get("progress", False)):
        table = reading.table if model.version > 1 else _as_version_1_read(model, reading.table)
        table = model.recipe.apply(table, notes, model.case)[model.columns]
        return reading, model.place(table), [*notes, *_on_unseen(model, table)]


def _as_version_1_read(model: Model, table: pd.DataFrame) -> pd.DataFrame:
    known = dict(zip(model.columns, model.score_table.categories, strict=True))
    return pd.DataFrame(
        {
            name: formerly_spelled(column, known[name]) if name in known else column
            for name, column in table.items()
        }
    )


def _on_unseen(model: Model, table: pd.DataFrame) -> list[Note]:
    notes = []
    knows_row = np.zeros(len(table), bool)
    skips_blanks = model.least_answers > 0
    for (name, column), known in zip(table.items(), model.score_table.categories, strict=True):
        is_known = np.append(column.cat.categories.isin(known), None in known and not skips_blanks)
        counts = np.append(counts_of(column), 0 if skips_blanks else column.isna().sum())
        if n_rows := counts[~is_known].sum():
            values = np.array([*map(quoted, column.cat.categories), "missing"])[~is_known & (counts > 0)]
            text = f"In {quoted(name)}, {counted(n_rows, 'row')} had a value that the model has not seen"
            notes.append(Note(f"{text} ({listed(values.tolist(), 3)}); the other columns decided.", name))
        knows_row |= is_known[column.cat.codes.to_numpy()]
    if not knows_row.all():
        rows = listed((np.flatnonzero(~knows_row) + 1).tolist())
        notes.append(Note(f"The model knows none of the values in row {rows}: that cluster is a guess."))
    return notes
