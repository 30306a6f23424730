"""Parquet files."""

from typing import IO, Any

import numpy as np

from sigcat._reading.grid import Column, distinct
from sigcat._reading.problems import (
    InputError,
    check_shape,
    check_unpacked_size,
    quoted,
)
from sigcat._reading.typed import cell_text, typed_column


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

    if pa.types.is_nested(values.type):
        return typed_column(name, *distinct(map(cell_text, values.to_pylist())))
    encoded = values.dictionary_encode().combine_chunks()
    entries = encoded.dictionary.to_pylist()
    if pa.types.is_float32(values.type):
        entries = [entry and np.float32(entry) for entry in entries]
    codes = encoded.indices.cast(pa.int64()).fill_null(-1).to_numpy()
    return typed_column(name, codes, entries, encoded.type.ordered)
