from assortium.experiments.running import run_step

run_step(snakemake)
