from assortium.experiments.attempt import Attempt
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.solving:time_phase_one",
    attempt=Attempt.of(snakemake),
    record=snakemake.output.record,
)
