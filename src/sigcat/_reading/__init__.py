"""Reading tables as people really save them."""

from sigcat._reading.former import formerly_spelled
from sigcat._reading.grid import RawColumn
from sigcat._reading.numbers import as_number, loose_number, numbers_of
from sigcat._reading.options import Case
from sigcat._reading.problems import InputError, Note, counted, listed, quoted, with_keywords
from sigcat._reading.reader import Options, Reading, read, read_frame, read_table
from sigcat._reading.values import spelling_key
from sigcat._reading.vocabulary import patterns, patterns_of

__all__ = [
    "Case",
    "InputError",
    "Note",
    "Options",
    "RawColumn",
    "Reading",
    "as_number",
    "counted",
    "formerly_spelled",
    "listed",
    "loose_number",
    "numbers_of",
    "patterns",
    "patterns_of",
    "quoted",
    "read",
    "read_frame",
    "read_table",
    "spelling_key",
    "with_keywords",
]
