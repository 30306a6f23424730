"""What release f17fb29 added to the library and the command. It wrote the files in tool-f17fb29/."""

import dataclasses
import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import sigcat
from sigcat._command import main

FILES = Path(__file__).parent / "tool-f17fb29"
WRITTEN_WITH = {
    "groups": ["--k-max", "4", "--resamples", "99", "--weight", "w", "--describe", "age"],
    "gradient": ["--k-max", "4", "--resamples", "99"],
}

# Arguments that may be given by position, then those that need their name; ... marks a required one.
BLANKS = {"missing": "category"}
WEIGHTED = BLANKS | {"sample_weight": None}
THREADED = {"random_state": None, "n_jobs": None}
FITTED = WEIGHTED | THREADED | {"covariates": None, "progress": False}
STOPPING = {"tol": None, "max_iter": None}
LAYOUT = dict.fromkeys(["header_rows", "skip_rows", "delimiter", "encoding", "sheet", "decimal"])
ANALYZE = {
    **{"k_max": 10, "choose_k": "stability", "method": "mixture", "blanks": "skip", "weight": None},
    **{"describe": (), "exclude": (), "keep": (), "bin": (), "bins": 4, "tidy": True, "missing": ()},
    **{"case": "auto", "keep_rows": False, "sample_rows": 10_000, "seed": 0},
    "resamples": 99,  # The release shuffled 999 times unasked, which made only a small p-value smaller.
    **{"jobs": None, "progress": False, **LAYOUT},
}
ROWS = {"self": ..., "X": ...}
MIXTURE = sigcat.CategoricalMixture
SIGNATURES = {
    sigcat.analyze: ({"data": ..., "k": None}, ANALYZE),
    sigcat.Analysis.save: ({"self": ..., "folder": ...}, {}),
    sigcat.Analysis.assign: ({"self": ..., "data": ...}, {}),
    MIXTURE: ({"n_clusters": 8}, BLANKS | STOPPING | {"progress": False}),
    MIXTURE.fit: (ROWS | {"y": None}, {"sample_weight": None, "covariates": None}),
    MIXTURE.predict_proba: (ROWS, {"covariates": None}),
    MIXTURE.aic: (ROWS, {"sample_weight": None, "covariates": None}),
    MIXTURE.bic: (ROWS, {"sample_weight": None, "covariates": None}),
    sigcat.KSigCat: ({"n_clusters": 8}, BLANKS | {"progress": False}),
    sigcat.KSigCat.fit: (ROWS | {"y": None}, {"sample_weight": None}),
    sigcat.compare_k: ({"X": ..., "k_max": 6}, FITTED | STOPPING | {"n_init": 20, "n_resamples": 0}),
    sigcat.latent_classes: (
        {"X": ..., "n_clusters": ...},
        FITTED | STOPPING | {"n_init": 30, "n_resamples": 0},
    ),
    sigcat.likelihood_ratio_test: ({"X": ..., "n_clusters": ...}, FITTED | {"n_init": 10, "n_resamples": 99}),
    sigcat.describe_clusters: (
        {"probabilities": ..., "column": ...},
        {"sample_weight": None, "numeric": None},
    ),
    sigcat.find_structure: (
        {"X": ..., "k_max": 10},
        WEIGHTED | THREADED | {"n_clusters": None, "pvalue": None},
    ),
    sigcat.estimate_k: ({"X": ..., "k_max": 10}, BLANKS),
    sigcat.significance_test: ({"X": ..., "n_clusters": None}, WEIGHTED),
    sigcat.srs: ({"X": ..., "labels": ...}, WEIGHTED),
    sigcat.read_table: ({"path": ...}, {"keep_rows": False}),
}
MEMBERS = {
    sigcat.Analysis: "verdict structure stability labels rows profiles summary save assign notes",
    MIXTURE: "aic bic sample transform get_feature_names_out profiles_ coefficients_",
    sigcat.KSigCat: "score transform get_feature_names_out profiles_",
    sigcat.Description: "pvalue numeric n_answered table",
    sigcat.LatentClasses: "statistics sizes profiles coefficients mean_posteriors residuals describe",
    sigcat.SignificanceResult: "n_tested",
    sigcat.Structure: "structure reason k replicates replicating stability n_traits cluster_stability labels "
    "positions stability_by_k divisions fit scores gradient",
}
ANALYSIS_FLAGS = "--tidy --no-tidy --blanks --weight --keep-rows"
FLAGS = {
    "cluster": f"--choose-k --describe {ANALYSIS_FLAGS}",
    "test": ANALYSIS_FLAGS,
    "assign": "--keep-rows",
}


def run(*arguments):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments])
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_arguments_keep_their_names_places_and_defaults(function):
    positional, named = SIGNATURES[function]
    parameters = inspect.signature(function).parameters
    defaults = {
        name: ... if p.default is p.empty else p.default
        for name, p in parameters.items()
        if p.kind is not p.VAR_KEYWORD
    }
    by_position = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == list(positional)
    assert (positional | named).items() <= defaults.items()
    assert {name for name, default in defaults.items() if default is ...} <= set(positional)


@pytest.mark.parametrize("kind", MEMBERS)
def test_results_keep_their_members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    assert set(MEMBERS[kind].split()) <= {*dir(kind), *fields}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    offered = {flag for p in main.commands[command].params for flag in [*p.opts, *p.secondary_opts]}
    assert set(FLAGS[command].split()) <= offered


@pytest.mark.parametrize("name", WRITTEN_WITH)
@pytest.mark.parametrize(("rows", "released"), [("new.csv", "assigned.csv"), ("survey.csv", "labels.csv")])
def test_a_saved_model_gives_the_labels_that_it_gave(name, rows, released, tmp_path):
    assert json.loads((FILES / name / "model.json").read_text())["format_version"] == 2
    run("assign", FILES / name, FILES / name / rows, "--out", tmp_path / "rows.csv")
    now, then = pd.read_csv(tmp_path / "rows.csv"), pd.read_csv(FILES / name / released)
    if rows == "new.csv":  # The release counted the first row's unknown value as an answer.
        then.loc[0, "share_answered"] -= 1 / {"groups": 13, "gradient": 9}[name]
    pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then, atol=2e-4)


def keys_of(content):
    """Nested, with one record standing for its list."""
    if isinstance(content, list) and content and isinstance(content[0], dict):
        return keys_of(content[0])
    if not isinstance(content, dict):
        return set()
    return {(key, *below) for key, value in content.items() for below in [(), *keys_of(value)]}


@pytest.mark.parametrize("name", WRITTEN_WITH)
def test_cluster_writes_the_keys_and_columns_that_it_wrote(name, tmp_path):
    then = json.loads((FILES / name / "summary.json").read_text())
    run("cluster", FILES / name / "survey.csv", "--out", tmp_path, *WRITTEN_WITH[name])
    now = json.loads((tmp_path / "summary.json").read_text())
    by_k = dict.fromkeys(["k_scores", "k_stability"])
    assert keys_of(then | by_k) <= keys_of(now)
    assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
    for key in ["format_version", "structure", "n_rows", "weight", "columns_used", "columns_split"]:
        assert now[key] == then[key], key
    for file in ["labels.csv", "profiles.csv"]:
        written, released = pd.read_csv(tmp_path / file), pd.read_csv(FILES / name / file)
        assert set(released.filter(regex="^(?!probability_[3-9])")) <= set(written)
    if name == "groups":
        labels = [pd.read_csv(folder / "labels.csv")["cluster"] for folder in (tmp_path, FILES / name)]
        assert (labels[0] == labels[1]).mean() > 0.95
