from assortium.experiments.attempt import Attempt
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.solving:relax",
    attempt=Attempt.of(snakemake),
    relaxation=snakemake.output.relaxation,
)
