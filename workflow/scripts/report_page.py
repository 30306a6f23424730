from pathlib import Path

from sigcat._paper.findings.stored import load_runs
from sigcat._paper.page.report import write_report

page = Path(snakemake.output[0])
write_report(load_runs(page.parent), page)
