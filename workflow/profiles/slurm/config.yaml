executor: slurm

default-resources:
  # Edit these two, and keep both pairs of quotes, or Snakemake reads the names as Python.
  # Delete a line to use your cluster's default.
  slurm_account: "'YOUR_ACCOUNT'"
  slurm_partition: "'YOUR_PARTITION'"
  mem_mb: 2000
  runtime: 30

jobs: 100  # submitted at once
cores: 16  # the most that one job asks for; unset, it would be the login node's count
local-cores: 4  # for downloads, figures and the report, which stay on the login node
retries: 2  # each with more memory and time
latency-wait: 60
rerun-incomplete: true

# Small jobs are submitted together.
groups:
  count_windows: windows
  count_regions: regions
  match_exons: exons
  count_exons: exons
  analyse_group: analyses
group-components:
  windows: 8
  regions: 8
  analyses: 4
