"""Warnings that point at the caller's own line."""

import sys
import warnings
from types import FrameType

_BETWEEN = ("sigcat", "sklearn", "functools")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A fixed `stacklevel` cannot serve, since one check is reached from calls of several depths."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _BETWEEN:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
