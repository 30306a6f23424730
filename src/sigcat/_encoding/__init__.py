"""Values to integer codes, and tables of those: collapsed, sampled and randomized."""

from sigcat._encoding.distinct import WeightedRows, collapsed, working_sample
from sigcat._encoding.nulls import permuted, swapped
from sigcat._encoding.table import Table, as_rows, encode, encode_labels
from sigcat._encoding.validation import check_choice, check_count, check_fits_memory, rows_to_cluster

__all__ = [
    "Table",
    "WeightedRows",
    "as_rows",
    "check_choice",
    "check_count",
    "check_fits_memory",
    "collapsed",
    "encode",
    "encode_labels",
    "permuted",
    "rows_to_cluster",
    "swapped",
    "working_sample",
]
