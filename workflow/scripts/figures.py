from pathlib import Path

from sigcat._paper.job_log import logged
from sigcat._paper.stored import load_runs
from sigcat._paper.summaries import FIGURES, write_figure

with logged(snakemake.log[0]):
    folder = Path(snakemake.output[0]).parent
    runs = load_runs(folder.parent)
    for name in FIGURES:
        write_figure(name, runs, folder)
