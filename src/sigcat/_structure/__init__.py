"""Groups or a gradient, and which divisions replicate."""

from sigcat._structure.blas import one_thread
from sigcat._structure.divisions import Divisions
from sigcat._structure.row_map import map_rows
from sigcat._structure.sample import draw_sample
from sigcat._structure.scoring import Gradient, main_gradient
from sigcat._structure.shape import Shape, judge_shape
from sigcat._structure.stability import STABLE, fixed_generator, stability_of

__all__ = [
    "STABLE",
    "Divisions",
    "Gradient",
    "Shape",
    "draw_sample",
    "fixed_generator",
    "judge_shape",
    "main_gradient",
    "map_rows",
    "one_thread",
    "stability_of",
]
