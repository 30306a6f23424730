"""The fast forms of the paper's search, against the plain one that prices every proposal."""

import numpy as np
import pytest

from sigcat._encoding import encode, swapped
from sigcat._paper.data.planted import planted
from sigcat._searches.paper_search import paper_run, plain_run


def planted_table(*shape, strength=0.3):
    return encode(planted(*shape, strength=strength, seed=0)[0])


@pytest.mark.parametrize(
    "shape",
    [(400, 4, 3, 3), (90, 11, 3, 1), (500, 16, 4, 40), (600, 40, 2, 5), (700, 20, 6, 2), (200, 250, 3, 2)],
)
def test_the_screen_changes_no_step(shape):
    table, k = planted_table(*shape), shape[-1]
    for seed in range(5):
        screened, plain = paper_run(table, k, seed), plain_run(table, k, seed)
        np.testing.assert_equal(tuple(screened), tuple(plain))


def test_a_swapped_table_is_searched_as_if_it_were_new():
    table = planted_table(300, 12, 5, 3)
    before = paper_run(table, 3, 0).value
    for seed in range(5):
        patched = paper_run(swapped(table, seed), 3, seed, like=table)
        np.testing.assert_equal(tuple(patched), tuple(plain_run(swapped(table, seed), 3, seed)))
    assert paper_run(table, 3, 0).value == before
