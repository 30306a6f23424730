import datetime

import numpy as np
import pandas as pd
import pytest

from sigcat._encoding import encode, respelled

POOLS = [
    pd.array(["no", "None", None, "é"], "string"),
    pd.Categorical(["b", None, "a", "b"], ["unused", "a", "b"]),
    pd.Categorical([300, 1, None, 2], range(400)),
    pd.array([True, False, None, True], "boolean"),
    pd.array([1, 0, None, 7], "Int64"),
    pd.array([1, None, 2, 3], "int64[pyarrow]"),
    pd.to_datetime(["2020-01-01", None, "1999-12-31", "2020-01-01"], utc=True).array,
    np.array(["2020-01-01", "NaT", "1999-12-31", "2001-01-01"], "datetime64[ns]"),
    np.array([True, False, True, True]),
    np.array([True, None, False, "x"], object),
    np.array([1, np.nan, 0, (1, 2)], object),
    np.array([0, 255, 3, 1]),
    np.array([0, 256, -1, 2**62]),
    np.array([0, np.nan, 127, 1]),
    np.array([-1, np.nan, 0, 1]),
    np.array([128, np.nan, 0, 256], np.float32),
    np.array([1e-30, 0, np.inf, 0.5]),
]


def assert_encodes(X, columns):
    """Each column's values, with their types, are numbered as they first appear."""
    table = encode(X)
    for codes, categories, column in zip(table.codes.T, table.categories, columns, strict=True):
        cells = [None if pd.isna(cell) is True else cell for cell in pd.Series(column).astype(object)]
        expected = list(dict.fromkeys(cells))
        assert [(value, type(value)) for value in categories] == [(value, type(value)) for value in expected]
        assert [categories[code] for code in codes] == cells


@pytest.mark.parametrize("n_rows", [1, 9, 4200], ids=["one row", "hashed together", "one by one"])
def test_frames_of_every_dtype_are_encoded_as_one_cell_at_a_time(n_rows):
    generator = np.random.default_rng(0)
    columns = [pool[generator.integers(4, size=n_rows)] for pool in POOLS * (1 if n_rows > 9 else 3)]
    frame = pd.DataFrame({m: pd.Series(column, dtype=column.dtype) for m, column in enumerate(columns)})
    assert_encodes(frame, [column for _, column in frame.items()])


@pytest.mark.parametrize("pool", [pool for pool in POOLS if isinstance(pool, np.ndarray)], ids=str)
@pytest.mark.parametrize("order", "CF")
def test_arrays_are_encoded_as_one_cell_at_a_time(pool, order):
    X = np.asarray(pool[np.random.default_rng(0).integers(4, size=(7, 5))], order=order)
    columns = [pd.Series(column, dtype=X.dtype) for column in X.T]
    assert_encodes(X, columns)
    assert_encodes(pd.DataFrame(X, dtype=X.dtype), columns)


def test_a_table_of_several_blocks_is_encoded_alike_in_any_form():
    X = np.random.default_rng(0).integers(3, size=(300, 500))
    for other in [X - 1, X * 1.0, X.astype(str), pd.DataFrame(X).astype("category")]:
        assert np.array_equal(encode(other).codes, encode(X).codes)
    X[-1, -1] = 256
    assert 256 in encode(X).categories[-1]


def test_some_rows_of_a_table_are_as_if_encoded_alone():
    X = np.array([["a", None], ["b", "x"], ["c", "y"], ["b", "y"]], object)
    for positions in ([3, 1, 1], [2, 0]):
        part, alone = encode(X, "skip").of_rows(np.array(positions)), encode(X[positions], "skip")
        assert part.codes.tolist() == alone.codes.tolist()
        assert (part.categories, part.skips_blanks) == (alone.categories, alone.skips_blanks)


ALIKE = [
    ["1", 1, 1.0, " 1", "1.0", "01", "+1", b"1"],
    [True, "True", "TRUE", "true ", 1],
    [0.1, float(np.float32(0.1)), "0.1", ".10", "1e-1"],
    [2**60 + 1, str(2**60 + 1)],
    ["café au lait", " cafe\u0301  au\u00a0lait\n"],
    [pd.Timestamp("2020-01-02"), datetime.date(2020, 1, 2), "2020-01-02", "2020-01-02 00:00:00"],
    [None, "", "  "],
    [np.inf, "inf"],
]
UNLIKE = [
    ("a", "A"),
    ("1", "1_0"),
    (10, "1_0"),
    (2**24, 2**24 + 1.0),
    (str(2**60), 2**60 + 1),
    (0.1, 0.1001),
    (1e-60, 2e-60),
    (None, "None"),
    (None, "nan"),
    (True, "yes"),
    ("2020-13-45", "2020-01-02"),
]


@pytest.mark.parametrize("spellings", ALIKE, ids=lambda spellings: repr(spellings[0]))
def test_plainly_equal_values_are_matched(spellings):
    for known in spellings:
        assert respelled(spellings, ["other", known]) == [known] * len(spellings)


@pytest.mark.parametrize(("one", "other"), UNLIKE)
def test_different_values_are_not_matched(one, other):
    assert (respelled([one], [other]), respelled([other], [one])) == ([one], [other])


def test_values_that_fit_told_apart_stay_apart():
    assert respelled(["1", "01", 1], ["01", "1"]) == ["1", "01", 1]
