import pytest

from sigcat._encoding import Table
from sigcat._paper.data.planted import planted


@pytest.fixture(scope="session")
def small_tables():
    """Tables with weak clusters and few values, so that ties are common."""
    shapes = [(30, 4, 3, 2, 0.5), (45, 6, 2, 3, 0.6), (40, 5, 4, 3, 0.7), (60, 7, 3, 4, 0.8)]
    return [Table.from_codes(planted(*shape, seed=seed)[0]) for seed, shape in enumerate(shapes)]
