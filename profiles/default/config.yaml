# Snakemake reads this by itself.
logger: assortium # one progress display; each job's details are in .snakemake/log/
scheduler: greedy # the usual one solves an integer program that takes longer than most of our jobs
