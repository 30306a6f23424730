from sigcat._paper.findings.collect import collect
from sigcat._paper.findings.stored import save_runs
from sigcat._paper.jobs.plan import Plan

plan = Plan(snakemake.params.config)
save_runs(collect(plan), plan.results)
