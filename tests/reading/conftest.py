import warnings
from dataclasses import dataclass

import pytest

from sigcat import read_table


@dataclass
class Result:
    names: list
    rows: list
    notes: str


@pytest.fixture
def read(tmp_path):
    """Reads bytes or text from a file whose name gives no hint of its format."""

    def read_content(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            table = read_table(path, **options)
        rows = [[cell if isinstance(cell, str) else None for cell in row] for row in table.to_numpy(object)]
        return Result(list(table.columns), rows, "\n".join(str(warning.message) for warning in caught))

    return read_content
