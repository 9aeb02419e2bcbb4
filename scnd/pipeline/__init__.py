"""What the Snakemake workflow runs: its config, its list of jobs, and a module per step."""
