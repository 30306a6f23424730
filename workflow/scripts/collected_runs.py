from sigcat._paper.collect import collect
from sigcat._paper.job_log import logged
from sigcat._paper.plan import Plan
from sigcat._paper.stored import save_runs

with logged(snakemake.log[0]):
    plan = Plan(snakemake.params.config)
    save_runs(collect(plan), plan.results)
