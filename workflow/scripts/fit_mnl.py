from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.fitting:fit_synthetic_model",
    products=int(snakemake.wildcards.products),
    ground_truth=int(snakemake.wildcards.ground_truth),
    variant=paths.Variant.parse(snakemake.wildcards.variant),
    replication=int(snakemake.wildcards.replication),
    model=snakemake.output.model,
)
