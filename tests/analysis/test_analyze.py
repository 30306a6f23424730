import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from sklearn.metrics import adjusted_rand_score

import sigcat
from sigcat._command import main


@pytest.fixture
def untidy(questionnaire):
    """With what pandas reads otherwise: numbers beside blanks, booleans, and a column without a name."""
    table, truth = questionnaire(200, 0.5)
    generator = np.random.default_rng(0)
    table["score"] = pd.Series(truth + generator.integers(3, size=200), dtype="Int64")
    table["member"] = (truth == 1) ^ (generator.random(200) < 0.2)
    table["age"] = generator.normal(40 + 5 * truth, 8).round(1)
    return table.mask(generator.random(table.shape) < 0.05)


def test_a_file_its_frame_and_the_command_give_the_same_files(quickly, untidy, tmp_path):
    untidy.to_csv(path := tmp_path / "table.csv")
    flags = ["--resamples", "39", "--k-max", "5", "--out", str(tmp_path / "command")]
    assert CliRunner().invoke(main, ["cluster", str(path), *flags]).exit_code == 0
    of_file, of_frame = quickly(path), quickly(pd.read_csv(path))
    of_file.save(tmp_path / "python")
    for file in (tmp_path / "command").iterdir():
        assert file.read_bytes() == (tmp_path / "python" / file.name).read_bytes()
    assert of_file.summary == json.loads((tmp_path / "command/summary.json").read_text())
    assert of_frame.labels.equals(of_file.labels) and of_file.labels.nunique() == 3
    written = pd.read_csv(tmp_path / "command/profiles.csv", dtype={"value": str})
    pd.testing.assert_frame_equal(of_file.profiles, written, atol=1e-4, check_dtype=False)


def test_every_option_of_the_command_is_a_keyword_with_its_default():
    defaults = sigcat.analyze.__kwdefaults__ | {"k": None}
    given = main.commands["cluster"].make_context("cluster", ["file"]).params
    assert {name: value for name, value in given.items() if name not in ("file", "out")} == {
        name: value for name, value in defaults.items() if name != "progress"
    }


def test_labels_are_on_the_frames_index_and_nothing_is_printed_or_changed(quickly, untidy, capfd, recwarn):
    frame = untidy.set_axis([f"r{number}" for number in range(200, 0, -1)]).set_axis(range(13, 0, -1), axis=1)
    before = frame.copy()
    analysis = quickly(frame, exclude=13)
    assert analysis.labels.index.equals(frame.index)
    assert analysis.summary["columns_left_out"] == {"13": "excluded"}
    assert frame.equals(before) and capfd.readouterr() == ("", "") and not recwarn
    pd.testing.assert_frame_equal(analysis.assign(frame.iloc[:7, ::-1]), analysis.rows.head(7))
    quickly(frame, progress=True)
    assert "Clustering 200 rows" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k must be an integer of at least 1"),
        ({"k": 2.0}, "k must be an integer"),
        ({"blanks": "drop"}, "blanks must be 'skip' or 'category'"),
        ({"exclude": "q11"}, "In Python, --exclude is the keyword exclude"),
        ({"weight": "q1"}, "'q1' holds '"),
    ],
)
def test_a_wrong_option_is_named(quickly, table, options, message):
    with pytest.raises(ValueError, match=message):
        quickly(table, **options)


def test_saving_never_overwrites_the_input(quickly, table, tmp_path):
    table.to_csv(tmp_path / "labels.csv", index=False)
    with pytest.raises(OSError, match="never overwritten"):
        quickly(tmp_path / "labels.csv").save(tmp_path)


def test_rows_with_too_few_answers_get_a_label_but_swell_no_size_or_profile(quickly, questionnaire):
    table, truth = questionnaire(300)
    table.iloc[:40, 2:], table.iloc[:10], table.iloc[40:100, 6:] = None, None, None
    analysis, without = quickly(table), quickly(table[40:])
    assert analysis.rows["share_answered"].tolist() == table.notna().mean(axis=1).tolist()
    assert analysis.rows["enough_answers"].tolist() == [False] * 40 + [True] * 260
    assert adjusted_rand_score(truth[10:], analysis.labels[10:]) > 0.85
    assert analysis.profiles.equals(without.profiles)
    assert sum(analysis.summary["cluster_sizes"]) == 300
    assert "Counted apart: 40 rows" in str(analysis)
    of_last = analysis.profiles.query("column == 'q10'")
    expected = pd.crosstab(table["q10"], analysis.labels)
    for line in of_last.itertuples():
        assert line.answered == expected[line.cluster].sum()
        assert line.share == pytest.approx(expected.loc[line.value, line.cluster] / line.answered)


def test_a_table_of_counts_equals_its_repeated_rows(quickly, questionnaire):
    table = questionnaire(900, 0.7)[0].iloc[:, :5]
    counts = table.value_counts(sort=False).reset_index()
    repeated = counts.loc[counts.index.repeat(counts["count"])].drop(columns="count")
    weighted, plain = quickly(counts, k=3, weight="count"), quickly(repeated, k=3)
    assert weighted.labels[repeated.index].equals(plain.labels)
    assert weighted.profiles.equals(plain.profiles)
    assert weighted.summary["n_rows_tested"] == 900 and "as counts" in weighted.notes[0]


def test_survey_weights_shift_the_shares_and_a_blank_one_counts_for_nothing(quickly, questionnaire):
    table, truth = questionnaire(300, 0.9)
    weights = pd.Series(np.array([4.5, 0.5, 1.0])[truth]).mask(np.arange(300) < 5)
    analysis = quickly(table.assign(w=weights), weight="w")
    expected = (weights.groupby(truth).sum() / weights.sum()).sort_values(ascending=False)
    assert analysis.summary["cluster_shares"] == pytest.approx(expected.tolist(), abs=0.01)
    assert adjusted_rand_score(truth, analysis.labels) > 0.95
    assert "w" not in analysis.summary["columns_used"]


def test_one_large_survey_weight_does_not_hide_the_groups(quickly, questionnaire):
    weights = np.r_[200.5, np.ones(299)]
    analysis = quickly(questionnaire(300, 0.9)[0].assign(w=weights), weight="w")
    assert (analysis.structure, analysis.labels.max()) == ("groups", 3)


def test_whole_weights_that_scale_up_to_a_population_are_no_counts(quickly, questionnaire):
    noise = questionnaire(strength=0)[0].assign(w=1000 + np.arange(150))
    analysis = quickly(noise, weight="w")
    assert analysis.structure == "none" and "survey weights" in analysis.notes[0]


def test_a_described_column_is_compared_but_not_clustered(quickly, questionnaire):
    table, truth = questionnaire(2000, 0.3)
    generator = np.random.default_rng(0)
    region = np.where(generator.random(2000) < np.array([0.9, 0.1, 0.1])[truth], "North", "South")
    more = {"region": region, "noise": generator.choice(["a", "b"], 2000)}
    analysis = quickly(table.assign(**more), k=3, describe=list(more))
    assert analysis.labels.equals(quickly(table, k=3).labels)
    described = analysis.summary["described"]
    assert described["region"]["pvalue"] < 1e-6 < described["noise"]["pvalue"]
    north = pd.DataFrame(described["region"]["estimates"]).query("value == 'North'").set_index("cluster")
    highest = north.loc[north["estimate"].idxmax()]
    assert highest.name == analysis.labels[truth == 0].mode()[0]
    assert abs(highest["estimate"] - 0.9) < abs(highest["naive"] - 0.9) / 2


def test_cuts_run_along_a_gradient_whose_ends_are_named(of_gradient, ratings):
    summary, rows = of_gradient.summary, of_gradient.rows
    assert summary["structure"] == "gradient" and summary["n_clusters"] > 1
    assert rows.groupby("cluster")["gradient_position"].mean().is_monotonic_increasing
    direction = np.corrcoef(rows["gradient_position"], ratings[1])[0, 1]
    assert direction > 0.9, "the high end is that of the scale"
    assert (
        "Strongly disagree" in summary["gradient"]["low"] and "Strongly agree" in summary["gradient"]["high"]
    )
    pd.testing.assert_frame_equal(of_gradient.assign(ratings[0]), rows)


def test_choosing_k_by_fit_gives_the_suggested_k_with_its_own_stability(quickly, ratings):
    summary = quickly(ratings[0], choose_k="fit").summary
    assert summary["n_clusters"] == summary["k_suggested"] == len(summary["cluster_stability"])
    assert summary["cluster_sizes"] == sorted(summary["cluster_sizes"], reverse=True)


def test_the_public_names_are_whole_and_a_type_checker_knows_no_others(tmp_path):
    assert all(getattr(sigcat, name) for name in sigcat.__all__)
    subprocess.run([sys.executable, "-c", "import sigcat; sigcat.metrics.clustering_scores"], check=True)
    (tmp_path / "use.py").write_text("import sigcat\nfound: sigcat.Analysis\nsigcat.no_such_name\n")
    flags = ["--config-file=", "--follow-imports=skip", "--ignore-missing-imports", "--cache-dir", tmp_path]
    command = [sys.executable, "-m", "mypy", *flags, sigcat.__file__, tmp_path / "use.py"]
    errors = [
        line
        for line in subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
        if "error:" in line
    ]
    assert len(errors) == 1 and "no_such_name" in errors[0]
