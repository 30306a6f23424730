"""Outside the default tests: run pytest on this file through with_slurm.sh."""

import subprocess

# The test cluster keeps no accounts, and its jobs are short.
OPTIONS = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]


def test_slurm_gives_the_tables_of_a_local_run(fresh, on_two_cores):
    jobs = fresh.run("--profile", "profiles/slurm", "--retries", "0", *OPTIONS)
    submitted = [job for job in jobs if not job.startswith("dataset/")]
    states = subprocess.check_output(
        ["squeue", "--me", "--states=all", "--noheader", "--format=%T"], text=True
    )
    assert states.split() == ["COMPLETED"] * len(submitted)
    assert fresh.tables() == on_two_cores[0].tables()
    assert (fresh.results / "report.html").exists()
