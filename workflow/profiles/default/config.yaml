# Snakemake reads this by itself. Without it, it would start a second Snakemake for each `run:` job.
force-use-threads: true
