# snakemake --profile profiles/slurm
# It needs the `slurm` extra, and a checkout that all nodes share. The rules declare their own memory and run time.
executor: slurm
jobs: 200
local-cores: 2
# A second attempt asks for twice the memory and time.
retries: 1
latency-wait: 60
# If your cluster has no default for them:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
