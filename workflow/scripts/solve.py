from assortium.experiments.attempt import Attempt
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.solving:solve",
    attempt=Attempt.of(snakemake),
    smaller=list(snakemake.input.smaller),
    solution=snakemake.output.solution,
)
