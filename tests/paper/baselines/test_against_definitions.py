"""Each fast baseline against its definition, written the slow and obvious way."""

import itertools
import tracemalloc

import numpy as np
import pytest
from scipy.linalg import eigh, subspace_angles
from scipy.optimize import approx_fprime
from scipy.special import expit

from sigcat._encoding import Table
from sigcat._paper.baselines import cdc_dr, cms, dv, hd_ndw, kmodes
from sigcat._paper.baselines.values import Values
from sigcat._paper.data.planted import planted
from sigcat._paper.methods import METHODS


def given(cells, column, u):
    """P(w | u) for the values w of `column` that are seen with u."""
    seen, counts = np.unique(cells[(cells == u).any(axis=1), column], return_counts=True)
    return dict(zip(seen, counts / counts.sum(), strict=True))


def value_pairs(cells):
    for column in range(cells.shape[1]):
        for u, v in itertools.permutations(np.unique(cells[:, column]), 2):
            yield column, u, v


def test_k_modes(small_tables):
    for table, k in itertools.product(small_tables, [2, 5]):
        rows = table.codes
        modes, labels, previous = rows[:k].copy(), np.full(len(rows), -1), None
        while not np.array_equal(labels, previous):
            previous = labels.copy()
            for i, row in enumerate(rows):
                labels[i] = np.argmin((modes != row).sum(axis=1))
                modes[labels[i]] = [np.bincount(column).argmax() for column in rows[labels == labels[i]].T]
        assert np.array_equal(kmodes.cluster(table, k, 0), labels)


def test_dv_candidates_and_their_distance_counts(small_tables):
    wide = Table.from_codes(np.column_stack([np.arange(260), np.arange(260) % 2]))
    for table in [*small_tables, wide]:
        values = Values.of(table)
        rows = set(map(tuple, values.cells.tolist()))
        near = {
            (*row[:j], value, *row[j + 1 :])
            for row in rows
            for j, column in enumerate(values.columns())
            for value in range(column.start, column.stop)
        }
        points = np.array(sorted(rows) + sorted(near - rows))
        distinct = np.unique(values.cells, axis=0)
        candidates = dv.list_candidates(distinct, values.starts)
        listed = distinct[candidates.parent]
        listed[np.arange(len(listed)), candidates.column] = candidates.value
        assert np.array_equal(listed, points)

        some = values.cells[::2].copy()
        counts = [np.bincount((some != point).sum(axis=1), minlength=table.n_columns + 1) for point in points]
        assert np.array_equal(dv.count_distances(distinct, candidates, some, values.count), counts)


def test_dv_expects_the_distances_of_a_factorial_table_and_finds_nothing_there():
    rows = np.array(list(itertools.product(range(2), range(3), range(4), range(3))))
    assert dv.uniform_distances([2, 3, 4, 3]) * len(rows) == pytest.approx(
        np.bincount((rows != 0).sum(axis=1))
    )
    assert dv.cluster(Table.from_codes(rows), 2, 0) is None


def test_cms_similarity(small_tables):
    for values in map(Values.of, small_tables):
        cells, expected = values.cells, np.eye(values.count)
        for own, u, v in value_pairs(cells):
            log_u, log_v = np.log((cells == u).sum() + 1), np.log((cells == v).sum() + 1)
            intra = log_u * log_v / (log_u + log_v + log_u * log_v)
            parts = []
            for other in set(range(cells.shape[1])) - {own}:
                p, q = given(cells, other, u), given(cells, other, v)
                high, low = (sum(pick(p[w], q[w]) for w in p.keys() & q.keys()) for pick in (max, min))
                parts.append(high and high / (2 * high - low))
            expected[u, v] = np.mean(parts) and 1 / (0.5 / intra + 0.5 / np.mean(parts))
        assert cms.value_similarity(values) == pytest.approx(expected)


@pytest.mark.parametrize("k", [2, 4])
def test_cms_eigenvectors_are_those_of_the_full_matrix(small_tables, k):
    for values in map(Values.of, small_tables):
        similarity = cms.value_similarity(values)
        w = similarity[values.cells[:, None], values.cells[None, :]].mean(axis=2)
        expected = eigh(w + np.eye(len(w)) / 2, np.diag(w.sum(axis=1) + 1))[1][:, -k:]
        found = cms.leading_eigenvectors(values, similarity, k, np.random.default_rng(0))
        assert subspace_angles(found, expected).max() < 1e-4
        assert np.linalg.norm(found, axis=0) == pytest.approx(1)


def test_discretization_undoes_a_rotation():
    random = np.random.default_rng(0)
    truth = random.integers(4, size=200)
    rotation = np.linalg.qr(random.normal(size=(4, 4)))[0]
    labels = cms.discretize((np.eye(4)[truth] + random.normal(0, 0.1, (200, 4))) @ rotation, random)
    assert len(set(zip(truth, labels, strict=True))) == len(set(labels)) == 4


def slow_hd_ndw(cells, distance, first_rows):
    def shares(rows):
        return np.bincount(rows.ravel(), minlength=len(distance)) / len(rows)

    clusters = {c: shares(cells[[row]]) for c, row in enumerate(first_rows)}
    weights, labels = np.ones_like(distance), None
    for _ in range(51):
        settled = labels
        for _ in range(51):
            previous, cost = labels, distance * weights
            labels = [min(clusters, key=lambda c: np.linalg.norm(cost[row] @ clusters[c])) for row in cells]
            clusters = {c: shares(cells[np.equal(labels, c)]) for c in sorted(set(labels))}
            if labels == previous:
                break
        if labels == settled:
            break
        for _, u, v in value_pairs(cells):
            with_u, with_v = (np.array(labels)[(cells == value).any(axis=1)] for value in (u, v))
            weights[u, v] = distance[u, v] * (with_u[:, None] != with_v).mean()
    return labels


def test_hd_ndw(small_tables):
    for values in map(Values.of, small_tables):
        cells, distance = values.cells, np.zeros((values.count, values.count))
        for _, u, v in value_pairs(cells):
            for column in range(cells.shape[1]):
                p, q = given(cells, column, u), given(cells, column, v)
                distance[u, v] += np.mean([abs(p.get(w, 0) - q.get(w, 0)) for w in p | q]) / cells.shape[1]
        assert hd_ndw.value_distance(values) == pytest.approx(distance)
        # A repeated first row leaves a cluster empty from the start.
        for first_rows in ([0, 1, 2], [3, 3, 9, 11]):
            expected = slow_hd_ndw(cells, distance, first_rows)
            assert (
                hd_ndw.cluster_from(values, hd_ndw.value_distance(values), np.array(first_rows)).tolist()
                == expected
            )


def test_autoencoder_loss_and_gradient():
    random = np.random.default_rng(0)
    samples, parameters = random.random((5, 5)), random.normal(size=27)
    encoder, decoder, hidden_bias, output_bias = np.split(parameters, [10, 20, 22])
    hidden = expit(samples @ encoder.reshape(5, 2) + hidden_bias)
    error = expit(hidden @ decoder.reshape(2, 5) + output_bias) - samples
    activity = hidden.mean(axis=0)
    sparsity = 0.05 * np.log(0.05 / activity) + 0.95 * np.log(0.95 / (1 - activity))
    expected = (error**2).sum() / 5 + 0.001 * (parameters[:20] ** 2).sum() / 2 + sparsity.sum()

    loss, gradient = cdc_dr.loss_and_gradient(parameters, samples, 2)
    assert loss == pytest.approx(expected)
    numeric = approx_fprime(parameters, lambda point: cdc_dr.loss_and_gradient(point, samples, 2)[0])
    assert gradient == pytest.approx(numeric, abs=1e-5)


@pytest.mark.parametrize("name", ["kmodes", "dv", "cms", "hd-ndw", "cdc-dr"])
def test_no_array_has_a_cell_for_every_pair_of_rows(name, small_tables):
    METHODS[name].run(small_tables[0], 2, 0)
    table = Table.from_codes(planted(8000, 5, 3, 3, 0.7, seed=0)[0])
    tracemalloc.start()
    METHODS[name].run(table, 3, 0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < table.n_rows**2 / 4
