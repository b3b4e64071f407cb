from assortium.experiments.attempt import Attempt
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.solving:cross_validate",
    attempt=Attempt.of(snakemake),
    folds=int(snakemake.wildcards.folds),
    shuffle=int(snakemake.wildcards.shuffle),
    record=snakemake.output.record,
)
