from sigcat._encoding import Table
from sigcat._paper.data.dataset import Dataset
from sigcat._paper.experiments.identity import check_identity
from sigcat._paper.experiments.performance import method_runs
from sigcat._paper.jobs.run_files import write_runs
from sigcat._seeds import derive_seed

dataset, params = Dataset.load(snakemake.input.dataset), snakemake.params
write_runs(method_runs(dataset, params.methods, params.runs, params.seed), snakemake.output.performance)
seed = derive_seed(params.seed, "identity", dataset.name)
write_runs(check_identity(Table.from_codes(dataset.values), dataset.k, seed), snakemake.output.identity)
