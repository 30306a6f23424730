from pathlib import Path

from sigcat._paper.job_log import logged
from sigcat._paper.stored import load_runs
from sigcat._paper.summaries import write_report

with logged(snakemake.log[0]):
    page = Path(snakemake.output[0])
    write_report(load_runs(page.parent), page)
