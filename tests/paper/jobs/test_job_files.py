import signal
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

from sigcat._paper.data.dataset import DataError
from sigcat._paper.findings.stored import load_runs
from sigcat._paper.jobs.log import announced_warnings, logged
from sigcat._paper.jobs.run_files import read_runs, write_runs

JOB = """
import resource
import pandas as pd
from sigcat._paper.jobs.log import announced_warnings, logged
from sigcat._paper.jobs.run_files import write_runs
with logged("job.log"):
    {}
"""


def test_runs_survive_their_file_to_the_last_bit(tmp_path):
    runs = pd.DataFrame({"dataset": ["007", "NA", "a,b"], "srs": [0.1 + 0.2, np.nan, np.inf]})
    runs = runs.iloc[np.arange(3000) % 3].assign(x=np.random.default_rng(0).lognormal(0, 9, 3000))
    runs = runs.reset_index(drop=True)
    write_runs(runs, tmp_path / "runs.csv")
    pd.testing.assert_frame_equal(read_runs(tmp_path / "runs.csv"), runs, check_exact=True)


@pytest.mark.parametrize(
    ("text", "message"), [("k\n2\n", "not a file of sigcat runs"), ("# sigcat runs, version 2\n", "newer")]
)
def test_a_foreign_or_newer_file_is_refused(text, message, tmp_path):
    (tmp_path / "runs.csv").write_text(text, newline="")
    with pytest.raises(DataError, match=message):
        read_runs(tmp_path / "runs.csv")


def test_a_folder_without_runs_says_so(tmp_path):
    with pytest.raises(FileNotFoundError, match="Run the pipeline first"):
        load_runs(tmp_path)


@pytest.mark.parametrize(
    ("error", "traceback"), [(DataError("the cause"), False), (KeyError("the cause"), True)]
)
def test_only_a_bug_logs_a_traceback(error, traceback, tmp_path):
    with pytest.raises(SystemExit, match="1"), logged(tmp_path / "job.log"):
        raise error
    log = (tmp_path / "job.log").read_text()
    assert "the cause" in log
    assert ("Traceback" in log) == traceback


def test_a_warning_about_the_data_reaches_the_log_and_the_terminal(tmp_path, capfd):
    with logged(tmp_path / "job.log"), announced_warnings("mine"):
        warnings.warn("an ID", stacklevel=1)
    assert (tmp_path / "job.log").read_text() == capfd.readouterr().err == "Warning: mine: an ID\n"


def test_a_write_that_runs_out_of_room_fails_the_job_and_leaves_no_file(tmp_path):
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    job = JOB.format(f"{limit}; write_runs(pd.DataFrame(range(9999)), 'runs.csv')")
    assert subprocess.run([sys.executable, "-c", job], cwd=tmp_path).returncode == 1
    assert [path.name for path in tmp_path.iterdir()] == ["job.log"]
    assert "File too large" in (tmp_path / "job.log").read_text()


def test_ctrl_c_ends_a_job_that_is_inside_compiled_code(tmp_path):
    # Like a kernel, this sum never returns to the interpreter.
    job = JOB.format("import itertools, os; os.write(1, b'.'); sum(itertools.repeat(0))")
    with subprocess.Popen([sys.executable, "-c", job], cwd=tmp_path, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.read(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=30) == -signal.SIGINT
        finally:
            process.kill()
