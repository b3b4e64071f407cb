# snakemake --profile workflow/profiles/slurm
# Each job asks for memory and run time according to its instance (see docs/clusters.md).
executor: slurm
jobs: 200
local-cores: 2
latency-wait: 60 # shared file systems can be slow to show a new file
rerun-incomplete: true
retries: 1 # the second attempt asks for twice the memory and time
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
