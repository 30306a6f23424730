"""Figures as text. A missing one is blank."""

import pandas as pd


def number(value: float, digits: int = 3) -> str:
    return "" if pd.isna(value) else f"{value:z.{digits}f}"


def with_interval(value: float, half_width: float, digits: int = 3) -> str:
    return number(value, digits) + ("" if pd.isna(half_width) else f" ± {half_width:.{digits}f}")


def with_range(value: float, low: float, high: float, digits: int = 2) -> str:
    return number(value, digits) + ("" if pd.isna(low) else f" ({low:.{digits}f}–{high:.{digits}f})")
