"""Parquet files."""

from typing import IO, Any

import numpy as np
import pandas as pd

from sigcat._reading.cell_types import cell_text, series_column, typed_column
from sigcat._reading.grid import RawColumn, distinct
from sigcat._reading.problems import InputError, check_shape, check_unpacked_size, quoted


def read_parquet(stream: IO[bytes]) -> list[RawColumn]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_metadata(stream)
        groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
        check_shape(metadata.num_rows, metadata.num_columns)
        check_unpacked_size(sum(group.total_byte_size for group in groups))
        # As dictionaries, a long value repeated in every row is held once.
        file = pq.ParquetFile(stream, metadata=metadata, read_dictionary=list(range(metadata.num_columns)))
        declared = metadata.schema.to_arrow_schema()
        if any(pa.types.is_nested(field.type) for field in declared):
            n_values = (group.column(i).num_values for group in groups for i in range(group.num_columns))
            check_shape(sum(n_values), 1)
            # Arrow cannot join the dictionaries of several row groups inside a list or struct.
            parts = [file.read_row_group(number, use_threads=False) for number in range(len(groups))]
            table = pa.concat_tables(parts) if parts else declared.empty_table()
        else:
            table = file.read(use_threads=False)
        described = {each["field_name"]: each for each in (declared.pandas_metadata or {}).get("columns", ())}
        return [
            _column(field, values, described.get(field.name, {}))
            for field, values in zip(declared, table.columns, strict=True)
            if not field.name.startswith("__index_level_")
        ]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, LookupError, TypeError) as error:
        raise InputError(f"The Parquet file is damaged or cut short ({quoted(error)}).") from error


def _column(field: Any, values: Any, described: dict[str, Any]) -> RawColumn:
    """`described` is what pandas noted of the column: Parquet itself has no periods or ordered numbers."""
    import pyarrow as pa

    name, kind = field.name, str(described.get("numpy_type"))
    if kind.startswith("period["):
        ordinals = values.cast(pa.int64()).fill_null(np.iinfo(np.int64).min).to_numpy()
        return series_column(name, pd.Series(pd.PeriodIndex.from_ordinals(ordinals, freq=kind[7:-1])))
    if (described.get("metadata") or {}).get("ordered") and not pa.types.is_dictionary(field.type):
        return series_column(name, pd.Series(pd.Categorical(values.to_pylist(), ordered=True)))
    if pa.types.is_nested(values.type):
        check_unpacked_size(sum(map(_unpacked_size, values.chunks)))
        return typed_column(name, *distinct(map(cell_text, values.to_pylist())))
    try:
        encoded = values.dictionary_encode().combine_chunks()
    except pa.ArrowNotImplementedError:  # Half floats and extension types have no dictionary form.
        return typed_column(name, *distinct(map(cell_text, values.to_pylist())))
    entries = encoded.dictionary.to_pylist()
    if pa.types.is_float32(values.type):
        entries = [entry and np.float32(entry) for entry in entries]
    codes = encoded.indices.cast(pa.int32()).fill_null(-1).to_numpy()
    return typed_column(name, codes, entries, getattr(field.type, "ordered", False))


def _unpacked_size(values: Any) -> int:
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(values.type):
        return int(pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0)
    if pa.types.is_struct(values.type):
        return sum(map(_unpacked_size, values.flatten()))
    return _unpacked_size(values.values) if pa.types.is_nested(values.type) else int(values.nbytes)
