"""The `sigcat` command."""

from sigcat._command.cli import main

__all__ = ["main"]
