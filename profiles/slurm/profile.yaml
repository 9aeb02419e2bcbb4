# ./run --profile profiles/slurm. docs/papers/clusters.md says what to adapt.
# Snakemake lays profiles/default over this one.
executor: slurm
jobs: 200
# Each attempt doubles the memory.
retries: 2
keep-going: true
# Files written on one node can be slow to show on another.
latency-wait: 60

resources:
  # How many runs may hold a Gurobi licence at once, over the whole cluster.
  gurobi: 8
  # How many jobs of one group run side by side, and so how many CPUs it asks for.
  slots: 4
set-resource-scopes:
  slots: local
default-resources:
  slots: 1
  # Snakemake's own default measures every input of every job.
  disk_mb: 1000
  # slurm_account: yours
  # slurm_partition: yours
group-components:
  networks: 40
  short_runs: 20
  short_licensed_runs: 20
