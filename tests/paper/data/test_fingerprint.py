from itertools import permutations, product

import numpy as np
import pytest

from sigcat._paper.data import load_dataset
from sigcat._paper.data.fingerprint import fingerprint


@pytest.mark.parametrize("name", ["zoo", "balance-scale", "iris"])
def test_order_and_names_are_ignored(name, config):
    dataset, rng = load_dataset(name, config), np.random.default_rng(0)
    rows = rng.permutation(len(dataset.values))
    values = rng.permutation(dataset.values[rows], axis=1)
    if dataset.q:
        values = np.column_stack([rng.permutation(50)[column] for column in values.T])
    assert fingerprint(values, rng.permutation(50)[dataset.truth[rows]]) == dataset.fingerprint


@pytest.mark.parametrize("name", ["zoo", "balance-scale", "iris"])
def test_an_exchange_that_keeps_every_count_is_noticed(name, config):
    dataset, rng = load_dataset(name, config), np.random.default_rng(1)
    original = np.column_stack([dataset.values, dataset.truth])
    changes = 0
    for _ in range(60):
        table, (a, b), column = original.copy(), rng.choice(len(original), 2), rng.integers(original.shape[1])
        table[[a, b], column] = table[[b, a], column]
        if sorted(table.tolist()) != sorted(original.tolist()):
            changes += 1
            assert fingerprint(table[:, :-1], table[:, -1].astype(int)) != dataset.fingerprint
    assert changes > 15


def test_small_tables_share_a_fingerprint_exactly_when_a_renaming_joins_them():
    def canonical(table):
        renamings = product(permutations(range(3)), product((0, 1), repeat=3))
        return min(str(sorted((table[:, order] ^ flips).tolist())) for order, flips in renamings)

    tables = np.random.default_rng(2).integers(2, size=(150, 5, 3))
    pairs = {(canonical(table), fingerprint(table, None)) for table in tables}
    assert (
        len(pairs) == len({form for form, _ in pairs}) == len({digest for _, digest in pairs}) < len(tables)
    )


def test_the_label_is_not_just_another_column(config):
    assert config["datasets"]["chess"]["fingerprint"] != load_dataset("chess-outcome", config).fingerprint


def test_numbers_count_as_numbers():
    values = np.array([[0.0, 1.0], [2.0, 3.0]])
    assert fingerprint(values, None) != fingerprint(values * 2, None)
    assert fingerprint(values, None) == fingerprint(np.where(values == 0, -0.0, values), None)
