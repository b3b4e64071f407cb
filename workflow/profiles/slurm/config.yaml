# snakemake --profile workflow/profiles/slurm
# Each job asks for memory and run time according to its instance (see docs/clusters.md).
executor: slurm
jobs: 200
cores: 64 # a job asks for the config's `threads`, and never for more than this
local-cores: 2
latency-wait: 60 # shared file systems can be slow to show a new file
rerun-incomplete: true
retries: 1 # the second attempt asks for twice the memory
# Steps that take a second or so share a Slurm job, which runs this many in turn.
group-components:
  draw: 5 # fitted models, each with its samples
  count: 50
  validate: 50
  quick_solves: 10
resources:
  gurobi_licences: 200 # lower it to the number of Gurobi licences that this run may hold at once
set-resource-scopes:
  gurobi_licences: global
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
