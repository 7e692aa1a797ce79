# Snakemake reads this by itself. Stamps decide what is due, and say so by a new input file, which
# is gone again afterwards. So a change in a job's inputs must be no reason to rerun it.
rerun-triggers: mtime
