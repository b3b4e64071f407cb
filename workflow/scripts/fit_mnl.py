from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.fitting:fit_synthetic_model",
    products=int(snakemake.wildcards.products),
    ground_truth=int(snakemake.wildcards.ground_truth),
    transactions=paths.transactions_of(snakemake.wildcards.variant),
    seed=paths.seed_of(snakemake.wildcards.variant),
    replication=int(snakemake.wildcards.replication),
    model=snakemake.output.model,
)
