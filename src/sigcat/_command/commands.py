"""The steps of each command, in order."""

import sys
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from sigcat._command import analysis, outputs, verdict
from sigcat._command.analysis import Settings
from sigcat._command.findings import Findings, Tested
from sigcat._command.model import Model, load_model, memberships
from sigcat._command.profiles import profiles_of, traits_of
from sigcat._command.report import render_report
from sigcat._command.terminal import Exit, Failure, progress, say, writing_to
from sigcat._command.wording import brief_name, percent
from sigcat._preparing import MOST_CATEGORIES, Prepared, find_column, prepare
from sigcat._reading import InputError, Note, Options, Reading, counted, quoted, read
from sigcat._text import shorten

Part = TypeVar("Part", Options, Settings)

_RESULT_FILES = ["labels.csv", "profiles.csv", "model.json", "report.html", "summary.json"]
_MOST_CLUSTERS_PRINTED = 12
_LINE_WIDTH = 110


def run_cluster(file: str, folder: Path, flags: dict[str, Any]) -> None:
    paths = [folder / name for name in _RESULT_FILES]
    outputs.check_destinations(paths, [file])
    settings, options = _pick(Settings, flags), _pick(Options, flags)
    reading = _read(file, options)
    prepared, notes = _prepare(reading, flags)
    table = prepared.in_canonical_order()
    analysis.check_size(table, settings.n_clusters, notes)

    sample = analysis.sampled(table, settings)
    choice = analysis.choose_k(sample, settings, notes)
    evidence = analysis.weigh_evidence(sample, len(table), settings, notes)
    n_clusters = settings.n_clusters or choice.k
    clustering = analysis.find_clusters(table, flags["method"], n_clusters, settings, notes)

    results = outputs.result_columns(clustering.labels, clustering.probabilities)
    rows = outputs.beside(reading.as_written, results, notes)
    words = verdict.on_clustering(evidence, choice, settings.n_clusters)
    tested = Tested(_name_of(file), settings, prepared, evidence, words, [note.text for note in notes])
    findings = Findings(
        tested, choice, clustering, profiles_of(prepared.table, clustering.labels, n_clusters)
    )
    model = Model(
        clustering.method, [*table], clustering.score_table, prepared.edges, options.case, [*options.missing]
    )
    with progress("Writing") as advance:
        contents = [
            outputs.rows_csv(rows, advance),
            outputs.profiles_csv(findings.profiles, n_clusters),
            [outputs.as_json(model.to_json())],
            render_report(findings),
            [outputs.as_json(findings.to_json())],
        ]
        outputs.write_together(dict(zip(paths, contents, strict=True)))
    _tell(notes)
    _print([words.headline, *words.details, *_cluster_lines(findings), f"Report: {folder / 'report.html'}"])


def run_test(file: str, label_column: str | None, as_json: bool, flags: dict[str, Any]) -> None:
    settings = _pick(Settings, flags)
    reading = _read(file, _pick(Options, flags))
    labels = None
    if label_column is not None:
        labels = reading.table[find_column(label_column, [*reading.table], "--labels")]
        flags = flags | {"exclude": [*flags["exclude"], labels.name]}
    prepared, notes = _prepare(reading, flags)
    table = prepared.in_canonical_order()
    n_groups = settings.n_clusters if labels is None else _count_groups(labels, notes)
    settings = replace(settings, n_clusters=n_groups)
    analysis.check_size(table, n_groups if labels is None else None, notes)
    evidence = analysis.weigh_evidence(analysis.sampled(table, settings), len(table), settings, notes, labels)
    if labels is None:
        words = verdict.on_table(evidence, n_groups, settings.k_max)
    else:
        words = verdict.on_labels(evidence, labels.name, labels.nunique(dropna=False))
    _tell(notes)
    if as_json:
        tested = Tested(_name_of(file), settings, prepared, evidence, words, [note.text for note in notes])
        outputs.write_to_stdout([outputs.as_json(tested.to_json(n_groups))])
    else:
        _print([words.headline, *words.details])


def run_assign(model_path: Path, file: str, out: Path | None, flags: dict[str, Any]) -> None:
    model_path = model_path / "model.json" if model_path.is_dir() else model_path
    outputs.check_destinations([] if out is None else [out], [file, model_path])
    model = load_model(model_path)
    reading = _read(file, _pick(Options, flags | {"case": model.case, "missing": model.missing}))
    notes = [note for note in reading.notes if note.column in (None, *model.columns)]
    with progress("Assigning"):
        table = model.aligned(reading.table, notes)
        probabilities = memberships(model.method, model.score_table, table)
        results = outputs.result_columns(model.score_table.labels(table), probabilities)
    rows = outputs.beside(reading.as_written, results, notes)
    _tell(notes)
    if out is None:
        outputs.write_to_stdout(outputs.rows_csv(rows, lambda done, total: None))
        return
    with progress("Writing") as advance:
        outputs.write_together({out: outputs.rows_csv(rows, advance)})
    say(f"Assigned {counted(len(table), 'row')}: {out}", err=True)


def _pick(kind: type[Part], flags: dict[str, Any]) -> Part:
    return kind(**{field.name: flags[field.name] for field in fields(kind)})


def _name_of(file: str) -> str:
    return "standard input" if file == "-" else Path(file).name


def _read(file: str, options: Options) -> Reading:
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        raise Failure(Exit.USAGE, "'-' reads a table from a pipe, and there is none. Name a file instead.")
    try:
        with progress("Reading"):
            return read(file, options)
    except InputError as error:
        raise Failure(Exit.BAD_INPUT, f"{_name_of(file)}: {error}") from error
    except OSError as error:
        raise Failure(Exit.BAD_INPUT, f"Cannot read {file}: {error.strerror or error}.") from error


def _prepare(reading: Reading, flags: dict[str, Any]) -> tuple[Prepared, list[Note]]:
    prepared = prepare(
        reading.table, exclude=flags["exclude"], keep=flags["keep"], bin_=flags["bin_"], n_bins=flags["bins"]
    )
    # Notes on a column that is left out are of no use, and could quote identifiers.
    notes = [note for note in [*reading.notes, *prepared.notes] if note.column not in prepared.left_out]
    if len(reading.table) == 1:
        _tell(reading.notes)
        raise Failure(Exit.BAD_INPUT, "The table has one row, so there is nothing to cluster.")
    if all(column.nunique(dropna=False) < 2 for _, column in prepared.table.items()):
        _tell(notes)
        raise Failure(
            Exit.BAD_INPUT,
            "No column is left that tells rows apart. --keep uses a column as it is; "
            "if the columns were not split correctly, give --delimiter.",
        )
    return prepared, notes


def _count_groups(labels: pd.Series, notes: list[Note]) -> int:
    n_groups, name = labels.nunique(dropna=False), quoted(labels.name)
    if n_groups == 1:
        raise Failure(
            Exit.BAD_INPUT, f"--labels: {name} puts every row in one group, so there is nothing to test."
        )
    if n_groups == len(labels) or n_groups > max(MOST_CATEGORIES, len(labels) / 10):
        raise Failure(
            Exit.BAD_INPUT,
            f"--labels: {name} has {n_groups:,} values in {len(labels):,} rows, too many for groups.",
        )
    if n_missing := int(labels.isna().sum()):
        notes.append(Note(f"{name} is missing in {counted(n_missing, 'row')}, tested as one more group."))
    return n_groups


def _cluster_lines(findings: Findings) -> list[str]:
    sizes = findings.clustering.sizes
    if len(sizes) == 1:
        return []
    lines = []
    for cluster, size in enumerate(sizes[:_MOST_CLUSTERS_PRINTED]):
        traits = [
            f"{brief_name(trait.column)} = {shorten(trait.value, 30)}"
            for trait in traits_of(findings.profiles, cluster)[:3]
        ]
        heading = f"Cluster {cluster + 1}, {counted(size, 'row')} ({percent(size / sum(sizes))})"
        line = f"{heading}: {'; '.join(traits)}" if traits else heading
        lines += [line] if len(line) <= _LINE_WIDTH else [f"{heading}:", *(f"  {trait}" for trait in traits)]
    if len(sizes) > _MOST_CLUSTERS_PRINTED:
        lines.append(f"and {counted(len(sizes) - _MOST_CLUSTERS_PRINTED, 'smaller cluster')}")
    return ["", *lines, ""]


def _tell(notes: list[Note]) -> None:
    for note in notes:
        say(f"note: {note.text}", err=True)


def _print(lines: list[str]) -> None:
    with writing_to("standard output"):
        for line in lines:
            say(line)
