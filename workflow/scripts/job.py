from assortium.experiments import jobs
from assortium.experiments.running import run_job

run_job(getattr(jobs, snakemake.rule), snakemake)
