"""What the library and the command of release 2b47fdf offer. The files in tool/ were written by it."""

import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import sigcat
import sigcat.metrics
from sigcat._command import main

FILES = Path(__file__).parent / "tool"
WRITTEN_WITH = ["--missing", "skip", "--k-max", "5", "--resamples", "99"]
RELEASED_DEFAULTS = ["--blanks", "category", "--no-tidy", "--choose-k", "fit"]

# Arguments that may be given by position, then those that need their name; ... marks a required one.
THREADED = {"random_state": None, "n_jobs": None}
LAYOUT = dict.fromkeys(["header_rows", "skip_rows", "delimiter", "encoding", "sheet", "decimal"])
TEST = {"labels": None, "null": "permute", "n_resamples": 999, "k_max": 10, "stop_after": None}
SIGNATURES = {
    sigcat.CategoricalMixture: ({"n_clusters": 8}, {"n_init": 10, "smoothing": "auto"} | THREADED),
    sigcat.KSigCat: ({"n_clusters": 8}, {"search": "sweep", "n_init": 10} | THREADED),
    sigcat.estimate_k: ({"X": ..., "k_max": 10}, {"method": "auto"} | THREADED),
    sigcat.significance_test: ({"X": ..., "n_clusters": None}, TEST | {"progress": False} | THREADED),
    sigcat.read_table: ({"path": ...}, LAYOUT | {"missing": (), "case": "auto"}),
    sigcat.srs: ({"X": ..., "labels": ...}, {}),
    sigcat.metrics.clustering_scores: ({"truth": ..., "labels": ...}, {}),
}
LAYOUT_FLAGS = "--header-rows --skip-rows --delimiter --encoding --sheet --decimal"
ANALYSIS_FLAGS = (
    "-k --k-max --seed --exclude --keep --bin --bins --missing --case --resamples --sample-rows --jobs"
)
FLAGS = {
    "cluster": f"--out --method {ANALYSIS_FLAGS} {LAYOUT_FLAGS}",
    "test": f"--labels --json {ANALYSIS_FLAGS} {LAYOUT_FLAGS}",
    "assign": f"--out {LAYOUT_FLAGS}",
    "example": "",
}
CLUSTERING_KEYS = {"method", "cluster_sizes", "k_given", "k_suggested", "k_scores"}


def run(*arguments, code=0):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments])
    assert result.exit_code == code, result.output
    return result.stdout


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_holds(written, released):
    """Every released column is there, in its place, with the same values."""
    now, then = pd.read_csv(written), pd.read_csv(released)
    pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then, atol=2e-4)


@pytest.fixture(scope="module")
def answers():
    return pd.read_csv(FILES / "survey.csv").filter(like="q")


@pytest.mark.parametrize("function", SIGNATURES)
def test_arguments_keep_their_names_places_and_defaults(function):
    positional, named = SIGNATURES[function]
    parameters = inspect.signature(function).parameters
    defaults = {name: ... if p.default is p.empty else p.default for name, p in parameters.items()}
    by_position = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == list(positional)
    assert (positional | named).items() <= defaults.items()
    assert {name for name, default in defaults.items() if default is ...} <= set(positional)


@pytest.mark.parametrize("search", ["sweep", "thorough", "paper"])
def test_ksigcat(answers, search):
    model = sigcat.KSigCat(3, search=search, random_state=0).fit(answers, None)
    assert model.srs_ == pytest.approx(sigcat.srs(answers, model.labels_))
    assert model.predict(answers).shape == model.fit_predict(answers).shape == (90,)


def test_mixture(answers):
    model = sigcat.CategoricalMixture(3, random_state=0).fit(answers, None)
    assert model.weights_.shape == (3,)
    assert model.profiles_.shape == (30, 3), "a blank is a category"
    assert model.profiles_.index.names == ["column", "value"]
    assert (model.predict_proba(answers).argmax(axis=1) == model.predict(answers)).all()
    assert model.score(answers) == pytest.approx(model.score_samples(answers).mean())
    scores = sigcat.metrics.clustering_scores(model.labels_, model.predict(answers))
    assert scores == pytest.approx(dict.fromkeys(["acc", "nmi", "nmi_max", "ari", "fscore"], 1))


@pytest.mark.parametrize("null", ["permute", "swap"])
def test_significance_result(answers, null):
    result = sigcat.significance_test(answers, 3, null=null, n_resamples=19, random_state=0)
    assert 0 <= result.pvalue <= 1 and result.effect_size > 0 and result.statistic > 0
    assert result.null_hypothesis and result.statistic_name == "SRS at K = 3"
    assert result.null_distribution.shape == (19,)


@pytest.mark.parametrize("method", ["auto", "gap", "bic", "bkplot"])
def test_estimate_of_k(answers, method):
    estimate = sigcat.estimate_k(answers, 6, method=method, random_state=0)
    assert estimate.k in estimate.scores.index
    assert estimate.at_k_max == (estimate.k == estimate.scores.index[-1])


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    assert set(FLAGS[command].split()) <= {flag for p in main.commands[command].params for flag in p.opts}


def test_exit_codes(tmp_path):
    (tmp_path / "file").touch()
    assert sigcat.__version__ in run("--version")
    run("cluster", FILES / "survey.csv", "--exclude", "nothing", "--out", tmp_path, code=2)
    run("cluster", FILES / "survey.csv", "-k", 500, "--out", tmp_path, code=2)
    run("cluster", tmp_path / "absent.csv", "--out", tmp_path, code=3)
    run("assign", tmp_path / "file", FILES / "new.csv", code=3)
    run("cluster", FILES / "survey.csv", "--out", tmp_path / "file" / "below", code=4)


@pytest.mark.parametrize("method", ["mixture", "ksigcat"])
def test_cluster_writes_what_it_wrote(method, tmp_path):
    flags = [*WRITTEN_WITH, *RELEASED_DEFAULTS, "--method", method]
    run("cluster", FILES / "survey.csv", "--out", tmp_path, *flags)
    assert (tmp_path / "report.html").exists() and (tmp_path / "model.json").exists()
    for name in ["labels.csv", "profiles.csv"]:
        assert_holds(tmp_path / name, FILES / method / name)
    now, then = summary_in(tmp_path), summary_in(FILES / method)
    assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
    for key in then.keys() - {"sigcat_version", "verdict", "warnings", "k_scores"}:
        is_measured = key in ("statistic", "effect_size")
        assert now[key] == (pytest.approx(then[key], rel=1e-3) if is_measured else then[key]), key
    # The release's evidence was off by a few nats.
    assert now["k_scores"] == pytest.approx(then["k_scores"], abs=5)


def test_the_test_prints_its_keys():
    printed = json.loads(run("test", FILES / "survey.csv", "--json", *WRITTEN_WITH))
    assert summary_in(FILES / "mixture").keys() - CLUSTERING_KEYS <= printed.keys()


@pytest.mark.parametrize("method", ["mixture", "ksigcat"])
@pytest.mark.parametrize(("rows", "released"), [("new.csv", "assigned.csv"), ("survey.csv", "labels.csv")])
def test_a_saved_model_gives_the_labels_that_it_gave(method, rows, released, tmp_path):
    run("assign", FILES / method, FILES / rows, "--out", tmp_path / "rows.csv")
    assert_holds(tmp_path / "rows.csv", FILES / method / released)
