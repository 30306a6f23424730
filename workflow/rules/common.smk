import re
from pathlib import Path

from snakemake.exceptions import WorkflowError

from sigcat._paper.config import ConfigError, check_config, restore_types
from sigcat._paper.figures import FIGURE_FORMATS, FIGURES
from sigcat._paper.jobs.launch import launch, share_imports
from sigcat._paper.jobs.plan import Plan, code_of
from sigcat._paper.tables import TABLE_FORMATS, TABLES

try:
    restore_types(config, workflow.config_settings.config, Path(workflow.basedir))
    check_config(config, Path(workflow.basedir))
    plan = Plan(config)
except ConfigError as error:
    raise WorkflowError(str(error)) from None

RESULTS = plan.results
ENVIRONMENT = str(Path(workflow.basedir) / "environment.yml")
SCRIPTS = Path(workflow.basedir) / "workflow/scripts"
COLLECTED = ("datasets", "performance", "pvalues", "curves", "gaps", "defaults", "numerical", "identity")
COLLECTED += ("resampled_pvalues", "resampled_estimates")


wildcard_constraints:
    dataset="|".join(map(re.escape, plan.available)),
    chunk=r"\d+",
    chunks=r"\d+",


onstart:
    if plan.left_out_notice:
        logger.warning(plan.left_out_notice)
    share_imports()
    if workflow.local_exec:
        # It protects a cluster, and costs a pass over all waiting jobs each second for every finished one.
        workflow.scheduler.job_rate_limiter = None


onsuccess:
    if plan.left_out_notice:
        logger.warning(plan.left_out_notice)


def run_script(name, job):
    """Like `script:`, but in a fork of a process that has done the imports. `job` is a rule's `locals()`."""
    launch(SCRIPTS / f"{name}.py", job, config)


def memory_mb(wildcards, input, attempt):
    """Python with numba needs half a gigabyte; the rest grows with the table."""
    return int((1000 + 200 * input.size_mb) * attempt)


def minutes(base):
    """The paper's search is superlinear in the table's size. `base` is ample for the paper's largest sets."""
    return lambda wildcards, input, attempt: int(base * max(1, input.size_mb) ** 1.5 * attempt)
