"""The command line. Nothing heavy is imported until a command runs, so that --help is quick."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from sigcat import __version__
from sigcat._command.terminal import plain_failures, write_to_stdout

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
MOST_CLUSTERS_TRIED = 100
OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        with plain_failures():
            return super().invoke(context)


@contextmanager
def _loading() -> Iterator[None]:
    """Modules live until the end, so collecting garbage among them, now or on exit, is wasted time.

    So is most collecting afterwards, above all while numba compiles.
    """
    is_first = "sigcat._analysis" not in sys.modules
    gc.disable()
    try:
        yield
    finally:
        if is_first:
            gc.freeze()
            gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _number(*flags: str, least: int, most: int | None = None, **settings: Any) -> Decorator:
    settings.setdefault("metavar", "N")
    return click.option(*flags, type=click.IntRange(least, most), show_default=True, **settings)


def _columns(flag: str, text: str) -> Decorator:
    return click.option(flag, metavar="COLUMNS", multiple=True, help=text)


def _resamples(default: int) -> Decorator:
    return _number("--resamples", least=19, most=10**6, default=default, help="Shuffled tables in the test.")


_layout_options = _together(
    _number("--header-rows", least=0, help="Rows that hold column names; 0 for none. Detected if not given."),
    _number("--skip-rows", least=0, help="Lines before the table. Detected if not given."),
    click.option("--delimiter", metavar="CHAR", help="A character, 'tab' or 'space'. Detected if not given."),
    click.option("--encoding", metavar="NAME", help="Such as cp1250. Detected if not given."),
    click.option("--sheet", metavar="NAME", help="The worksheet to read, by name or number."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark. Detected if not given."),
    click.option("--keep-rows", is_flag=True, help="Keep rows that look like totals or units."),
)
_analysis_options = _together(
    _number("-k", least=1, metavar="K", help="The number of clusters. Chosen if not given."),
    _number("--k-max", least=2, most=MOST_CLUSTERS_TRIED, default=10, help="The most clusters to try."),
    _number("--seed", least=0, default=0, help="The same seed gives the same result."),
    _columns("--use", "Cluster on these columns alone."),
    _columns("--exclude", "Leave these columns out."),
    _columns("--keep", "Use these columns' values as they are."),
    _columns("--bin", "Cut these numeric columns into ranges."),
    _number("--bins", least=2, most=100, default=4, help="Ranges for each binned column."),
    click.option(
        "--tidy/--no-tidy",
        default=True,
        help="Recognise bookkeeping, ticked options, typed answers and refusal codes.  [default: tidy]",
    ),
    click.option(
        "--blanks",
        type=click.Choice(["skip", "category"]),
        default="skip",
        help="skip, the default, lets a blank add nothing to its row; category makes it an answer.",
    ),
    click.option("--weight", metavar="COLUMN", help="A column of survey weights, or of counts."),
    click.option(
        "--weight-kind",
        type=click.Choice(["auto", "survey", "counts"]),
        default="auto",
        help="What --weight holds. auto, the default, takes counts only in a plain table of frequencies.",
    ),
    click.option("--missing", metavar="TEXT", multiple=True, help="One more answer that means missing."),
    click.option(
        "--case",
        type=click.Choice(["auto", "merge", "keep"]),
        default="auto",
        help="auto merges Yes with yes, but not Aa with AA.",
    ),
    _number("--sample-rows", least=100, default=10_000, help="Choose K and test on at most this many rows."),
    _number("--jobs", least=1, help="Threads; all cores if not given. The result does not depend on it."),
)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="sigcat")
def main() -> None:
    """Find out whether a table of categories has clusters, how many, and what they are.

    \b
    Try it:  sigcat example survey | sigcat cluster -
    """


def run() -> None:
    """`main`, as a process of its own. That can end without taking its modules apart, which is slow."""
    has_succeeded = False

    @atexit.register  # The first to be registered is the last to run.
    def leave() -> None:
        if has_succeeded:  # click has flushed all that it printed.
            os._exit(0)

    try:
        main(prog_name="sigcat")
    except SystemExit as ending:
        has_succeeded = not ending.code
        raise


@main.command()
@click.argument("file")
@click.option("--out", metavar="DIR", help="Where the results go.  [default: FILE's name + '-clusters']")
@click.option(
    "--method",
    type=click.Choice(["mixture", "ksigcat"]),
    default="mixture",
    help="mixture, the default, also gives each row's probabilities.",
)
@click.option(
    "--choose-k",
    type=click.Choice(["stability", "fit"]),
    default="stability",
    help="stability, the default, gives only clusters that replicate; fit gives the mixture that fits best.",
)
@_columns("--ordinal", "Take these columns as scales. Kinds are detected if not given.")
@_columns("--nominal", "Take these columns as unordered answers.")
@_columns("--numeric", "Take these columns as numbers.")
@click.option(
    "--style",
    type=click.Choice(["auto", "adjust", "ignore"]),
    default="auto",
    help="auto, the default, keeps a large response style out of the clusters if there is other structure.",
)
@_columns("--describe", "Compare these columns across the clusters, without clustering on them.")
@click.option("--name", metavar="N=TEXT", multiple=True, help="Your own name for a cluster, as in 1=Drivers.")
@click.option("--title", metavar="TEXT", help="The title of the report and the workbook.")
@_analysis_options
@_resamples(99)  # Enough to tell whether p is under 0.05, which is all that the verdict asks.
@_layout_options
def cluster(file: str, out: str | None, **options: Any) -> None:
    """Say whether a table's rows form groups, cluster them and write a report.

    FILE is CSV, TSV, a workbook, SPSS, Stata, SAS, Parquet, JSON or ARFF, or - for standard input.
    COLUMNS is a name, a number, a range (12-30, q1-q9), a pattern ('q5*'), all, or a list with commas.
    DIR gets report.html, results.xlsx, labels.csv, profiles.csv, summary.json and model.json.
    """
    name = "stdin" if file == "-" else Path(file).name.lstrip(".").partition(".")[0]
    with _loading():
        from sigcat._command.ahead import compiling_ahead

        click.get_current_context().with_resource(compiling_ahead(options["jobs"]))
        from sigcat._command.commands import run_cluster

    run_cluster(file, Path(f"{name}-clusters" if out is None else out).expanduser(), options, _as_typed())


def _as_typed() -> list[str]:
    """The words of the running command."""
    context = click.get_current_context()
    words = ["sigcat", str(context.info_name)]
    for parameter in context.command.params:
        name = str(parameter.name)
        if context.get_parameter_source(name) is not ParameterSource.COMMANDLINE:
            continue
        value = context.params[name]
        if isinstance(parameter, click.Argument):
            words.append(value)
        elif isinstance(value, bool):
            words.append((parameter.opts if value else parameter.secondary_opts)[0])
        else:
            for each in value if parameter.multiple else [value]:
                words += [parameter.opts[0], str(each)]
    return words


@main.command()
@click.argument("file")
@click.option("--labels", metavar="COLUMN", help="The column that holds the partition to test.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@_analysis_options
@_resamples(999)
@_layout_options
def test(file: str, labels: str | None, as_json: bool, **options: Any) -> None:
    """Test another tool's partition, or the table itself."""
    if labels is not None and options["k"] is not None:
        raise click.UsageError("--labels fixes the number of clusters, so -k cannot be given with it.")
    if options["k"] == 1:
        raise click.UsageError("A test needs -k of at least 2.")
    with _loading():
        from sigcat._command.commands import run_test

    run_test(file, labels, as_json, options)


@main.command()
@click.argument("model")
@click.argument("file")
@click.option("--out", metavar="CSV", default="-", help="Where the rows go.  [default: standard output]")
@_layout_options
def assign(model: str, file: str, out: str, **options: Any) -> None:
    """Assign new rows to the clusters of a saved model.

    MODEL is a model.json written by `sigcat cluster`, or its folder.
    FILE has the model's columns in any order, or only some of them, such as the key questions.
    """
    with _loading():
        from sigcat._command.commands import run_assign

    run_assign(Path(model).expanduser(), file, None if out == "-" else Path(out).expanduser(), options)


@main.command()
@click.argument("name", type=click.Choice(["zoo", "survey"]), default="zoo")
def example(name: str) -> None:
    """Print a table to try.

    zoo, the default, is 16 traits of 101 animals: Richard Forsyth's Zoo data set, from the UCI Machine
    Learning Repository (CC BY 4.0), with 0 and 1 spelled no and yes and without its class column.

    survey is an invented travel questionnaire with 600 responses from three groups.
    """
    from sigcat._command.example import survey_csv

    zoo = files(__package__).joinpath("zoo.csv")
    write_to_stdout([survey_csv() if name == "survey" else zoo.read_text(encoding="utf-8")])
