from assortium.experiments.running import run_job
from assortium.reporting import render

run_job(getattr(render, f"write_{snakemake.rule}"), snakemake)
