from assortium.experiments.records import audit
from assortium.experiments.running import run_job

run_job(audit, snakemake)
