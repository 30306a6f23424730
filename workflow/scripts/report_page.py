from pathlib import Path

from sigcat._paper.findings.stored import load_runs
from sigcat._paper.jobs.log import logged
from sigcat._paper.page.report import write_report

with logged(snakemake.log[0]):
    page = Path(snakemake.output[0])
    write_report(load_runs(page.parent), page)
