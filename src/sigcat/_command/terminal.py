"""Messages and exit codes."""

import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum

import click

from sigcat._text import for_terminal


class Exit(IntEnum):
    UNEXPECTED = 1
    USAGE = 2
    BAD_INPUT = 3
    CANNOT_WRITE = 4
    INTERRUPTED = 130
    PIPE_CLOSED = 141


class Failure(Exception):
    """Ends the command with a message in place of a traceback."""

    def __init__(self, code: Exit, message: str) -> None:
        super().__init__(message)
        self.code = code


def say(text: str, *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    line = for_terminal(text)
    if stream is not None and stream.isatty():
        line = textwrap.fill(
            line,
            min(shutil.get_terminal_size().columns, 110),
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    encoding = getattr(stream, "encoding", None) or "utf-8"
    click.echo(line.encode(encoding, "backslashreplace").decode(encoding), err=err)


def shows_progress() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def print_lines(lines: Iterable[str]) -> None:
    with _printing():
        for line in lines:
            say(line)


def write_to_stdout(pieces: Iterable[str]) -> None:
    """UTF-8 whatever the locale. A terminal gets control characters spelled out."""
    is_terminal = sys.stdout is not None and sys.stdout.isatty()
    with _printing():
        for piece in pieces:
            text = "\n".join(map(for_terminal, piece.split("\n"))) if is_terminal else piece
            click.echo(text.encode(errors="replace"), nl=False)


@contextmanager
def _printing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Failure(
            Exit.CANNOT_WRITE, f"Cannot write standard output: {error.strerror or error}."
        ) from error


@contextmanager
def plain_failures() -> Iterator[None]:
    try:
        yield
        return
    except (click.ClickException, click.exceptions.Exit):
        raise
    except BrokenPipeError:
        # Python flushes stdout on exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(Exit.PIPE_CLOSED)
    except KeyboardInterrupt:
        failure = Failure(Exit.INTERRUPTED, "Interrupted.")
    except Failure as error:
        failure = error
    except MemoryError:
        failure = Failure(Exit.UNEXPECTED, "Out of memory. Try fewer rows or columns.")
    except Exception as error:
        if os.environ.get("SIGCAT_DEBUG"):
            raise
        failure = Failure(
            Exit.UNEXPECTED, f"Unexpected {type(error).__name__}: {error}. SIGCAT_DEBUG=1 shows the details."
        )
    say(f"error: {failure}", err=True)
    sys.exit(failure.code)
