"""Values to integer codes, and tables of those: weighted, collapsed, sampled and randomized."""

from sigcat._encoding.caller import warn
from sigcat._encoding.distinct import WeightedRows, collapsed, working_sample
from sigcat._encoding.frames import as_rows, column_names, row_names, take_rows, warn_if_reordered
from sigcat._encoding.matching import respelled
from sigcat._encoding.nulls import permuted, swapped
from sigcat._encoding.numbers import as_numbers
from sigcat._encoding.ordering import canonical_order
from sigcat._encoding.suspects import listed, warn_of_non_categories
from sigcat._encoding.table import Table, narrowed
from sigcat._encoding.validation import check_choice, check_count, check_fits_memory, rows_to_cluster
from sigcat._encoding.values import encode, encode_labels
from sigcat._encoding.weights import WeightedTable, are_counts, check_weights, draw_rows, encode_weighted

__all__ = [
    "Table",
    "WeightedRows",
    "WeightedTable",
    "are_counts",
    "as_numbers",
    "as_rows",
    "canonical_order",
    "check_choice",
    "check_count",
    "check_fits_memory",
    "check_weights",
    "collapsed",
    "column_names",
    "draw_rows",
    "encode",
    "encode_labels",
    "encode_weighted",
    "listed",
    "narrowed",
    "permuted",
    "respelled",
    "row_names",
    "rows_to_cluster",
    "swapped",
    "take_rows",
    "warn",
    "warn_if_reordered",
    "warn_of_non_categories",
    "working_sample",
]
