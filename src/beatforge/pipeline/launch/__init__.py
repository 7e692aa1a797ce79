"""What each job depends on, which jobs are due, and starting Snakemake on them."""
