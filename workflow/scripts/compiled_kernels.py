from sigcat._paper.experiments.warm_up import compile_experiments
from sigcat._paper.job_log import logged

with logged(snakemake.log[0]):
    compile_experiments(snakemake.params.methods)
