"""What each command calls, and prints."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sigcat._analysis import (
    RESULT_FILES,
    OutputError,
    analyze,
    as_json,
    assign_rows,
    brief_notes,
    check_destinations,
    identities_of,
    weigh_table,
    write_together,
)
from sigcat._command.terminal import Exit, Failure, print_lines, say, shows_progress, write_to_stdout
from sigcat._preparing import OptionError
from sigcat._reading import InputError, counted
from sigcat._text import for_terminal


def run_cluster(file: str, folder: Path, options: dict[str, Any], as_typed: list[str]) -> None:
    with _working_on(file):
        check_destinations([folder / name for name in RESULT_FILES], identities_of([file]))
        analysis = analyze(file, **options, progress=shows_progress())
        analysis.save(folder)
    _tell(analysis.notes)
    print_lines([*str(analysis).splitlines(), f"Report: {folder / 'report.html'}"])
    if background := analysis.summary["background_columns"]:
        command = shlex.join([*as_typed, "--describe", ",".join(background)])
        write_to_stdout([f"To describe by them instead: {for_terminal(command)}\n"])


def run_test(file: str, label_column: str | None, prints_json: bool, options: dict[str, Any]) -> None:
    with _working_on(file):
        tested = weigh_table(file, label_column, options | {"progress": shows_progress()})
    _tell(brief_notes(tested.study, tested.study.prepared.decisions, has_report=False))
    if prints_json:
        write_to_stdout([as_json(tested.to_json())])
    else:
        print_lines([tested.verdict.headline, *tested.verdict.advice, *tested.verdict.details])


def run_assign(model: Path, file: str, out: Path | None, options: dict[str, Any]) -> None:
    model = model / "model.json" if model.is_dir() else model
    with _working_on(file):
        check_destinations([] if out is None else [out], identities_of([file, model]))
        assigned = assign_rows(model, file, options | {"progress": shows_progress()})
        _tell([note.text for note in assigned.notes])
        if out is not None:
            write_together({out: assigned.csv(shows_progress())})
    if out is None:
        write_to_stdout(assigned.csv(progress=False))
    else:
        say(f"Assigned {counted(assigned.n_rows, 'row')}: {out}", err=True)


@contextmanager
def _working_on(file: str) -> Iterator[None]:
    """Gives each kind of refusal its exit code."""
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        raise Failure(Exit.USAGE, "'-' reads a table from a pipe, and there is none. Name a file instead.")
    try:
        yield
    except OptionError as error:
        raise Failure(Exit.USAGE, str(error)) from error
    except InputError as error:
        _tell(
            [
                note.removeprefix("note: ")
                for note in getattr(error, "__notes__", [])
                if note.startswith("note: ")
            ]
        )
        raise Failure(Exit.BAD_INPUT, str(error)) from error
    except OutputError as error:
        raise Failure(Exit.CANNOT_WRITE, str(error)) from error
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Failure(Exit.BAD_INPUT, f"Cannot read {file}: {error.strerror or error}.") from error


def _tell(notes: list[str]) -> None:
    for note in notes:
        say(f"note: {note}", err=True)
