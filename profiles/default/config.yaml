# Snakemake applies this to every run.
# The default scheduler starts a solver for each decision, which costs more than these short jobs gain from it.
scheduler: greedy
# Redo the jobs that an interruption cut short.
rerun-incomplete: true
# One failed download should not stop the other sets.
keep-going: true
show-failed-logs: true
