"""Parquet files."""

from typing import IO, Any

import numpy as np

from sigcat._reading.grid import Column, cell_text, distinct, trimmed
from sigcat._reading.problems import (
    MAX_CELL_LENGTH,
    InputError,
    check_shape,
    check_unpacked_size,
    long_cell,
    quoted,
)


def read_parquet(stream: IO[bytes]) -> list[Column]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_metadata(stream)
        check_shape(metadata.num_rows, metadata.num_columns)
        check_unpacked_size(
            sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        )
        # As dictionaries, a long value repeated in every row is held once.
        file = pq.ParquetFile(stream, read_dictionary=list(range(metadata.num_columns)))
        table = file.read(use_threads=False)
        return [
            _column(name, values)
            for name, values in zip(table.column_names, table.columns, strict=True)
            if not name.startswith("__index_level_")
        ]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"The Parquet file is damaged or cut short ({quoted(error)}).") from error


def _column(name: str, values: Any) -> Column:
    import pyarrow as pa

    try:
        encoded = values.dictionary_encode().combine_chunks()
        entries = [*encoded.dictionary.to_pylist(), None]
        positions = encoded.indices.cast(pa.int64()).fill_null(len(entries) - 1).to_numpy()
    except pa.ArrowNotImplementedError:  # Lists and structs have no dictionary form.
        entries, positions = values.to_pylist(), np.arange(len(values))
    if pa.types.is_float32(values.type):
        entries = [entry and float(str(np.float32(entry))) for entry in entries]
    used, codes = np.unique(positions, return_inverse=True)
    renumbered, words = distinct(trimmed(cell_text(entries[position])) for position in used)
    if any(len(word) > MAX_CELL_LENGTH for word in words):
        raise long_cell(f"Column {quoted(name)}")
    return Column(trimmed(name), renumbered[codes], words)
