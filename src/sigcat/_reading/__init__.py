"""Reading tables as people really save them."""

from sigcat._reading.reader import read_table

__all__ = ["read_table"]
