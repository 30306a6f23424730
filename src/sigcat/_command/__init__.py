"""The `sigcat` command."""

from sigcat._command.cli import main, run

__all__ = ["main", "run"]
