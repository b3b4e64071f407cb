from assortium.experiments import paths
from assortium.experiments.attempt import Attempt
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sales:recommend",
    source=snakemake.params.source,
    cutoff=paths.cutoff_of(snakemake.wildcards.cutoff),
    attempt=Attempt.of(snakemake),
    recommendation=snakemake.output.recommendation,
)
