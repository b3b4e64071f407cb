# Snakemake reads this by itself. Its usual scheduler solves an integer program before each job,
# which takes longer than most of our jobs do.
scheduler: greedy
