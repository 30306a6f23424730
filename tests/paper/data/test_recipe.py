import numpy as np
import pytest

from sigcat._paper.data.dataset import DataError
from sigcat._paper.data.sources import obtain

SURVEY = """id;age;score;smokes;group
1;19;0,3;None;a
2;20;0,29;NA;b
3;29;0,39;;a
4;;0,4;?;b
5;30;0,1;yes;a
6;45;0,1;None;b
"""


@pytest.fixture
def prepared(tmp_path):
    def prepare(**entry):
        path = tmp_path / "my data" / "survey.csv"
        path.parent.mkdir(exist_ok=True)
        path.write_text(SURVEY)
        return obtain("survey", {"path": str(path), **entry}, "bundled", None, tmp_path)

    return prepare


def test_label_drop_and_bins_take_names_or_numbers(prepared):
    dataset = prepared(label="group", drop=[1], bins={"age": 10, 3: 0.1})
    assert dataset.values.T.tolist() == [[0, 1, 1, 2, 3, 4], [0, 1, 0, 2, 3, 3], [0, 1, 1, 1, 2, 0]]
    assert dataset.truth.tolist() == [0, 1, 0, 1, 0, 1]


def test_an_id_column_that_is_kept_is_named(prepared):
    with pytest.warns(UserWarning, match="Column 'id' has 6 values in 6 rows"):
        prepared(label="group")


def test_options_reach_the_reader(prepared):
    assert prepared(missing=["None"], drop=[1, 3]).values[:, 1].tolist() == [0, 0, 0, 0, 1, 0]


def test_a_set_needs_no_label(prepared):
    dataset = prepared(drop=["id", "score"], rows=5)
    assert (dataset.values.shape, dataset.truth, dataset.k) == ((5, 3), None, None)


def test_a_numerical_set_keeps_its_numbers(prepared):
    dataset = prepared(kind="numerical", label="group", drop=["age", "smokes"], round=1)
    np.testing.assert_array_equal(dataset.values[:, 1], [0.3, 0.3, 0.4, 0.4, 0.1, 0.1])


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"label": "grop"}, "survey.label: there is no column 'grop'. The table has 5: 'id', 'age'"),
        ({"drop": [6]}, "survey.drop: there is no column 6"),
        ({"drop": [1, 2, 3, 4, 5]}, "survey.drop: no column is left"),
        ({"bins": {"smokes": 2}}, "survey.bins: column 'smokes' holds 'None', which is not a number"),
        ({"label": "age"}, "survey.label: column 'age' is missing in 1 of 6 rows"),
        ({"label": "id"}, "survey.label: column 'id' has 6 distinct values in 6 rows"),
        ({"names": ["a", "b"]}, "survey.names: there are 2 names for 5 columns"),
        ({"drop": [1, 2, 3, 4]}, "survey: the experiments need 5 or more distinct rows"),
        ({"kind": "numerical", "label": 5, "drop": [4]}, "survey.kind: column 'age' has missing"),
        (
            {"fingerprint": "0" * 16, "drop": [1]},
            "survey.fingerprint: .* has fingerprint [0-9a-f]{16}, not the pinned",
        ),
    ],
)
def test_a_wrong_recipe_names_its_key(prepared, entry, message):
    with pytest.raises(DataError, match=f"datasets.{message}"):
        prepared(**entry)
