from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sampling:simulate_mixture",
    products=int(snakemake.wildcards.products),
    classes=int(snakemake.wildcards.classes),
    seed=paths.seed_of(snakemake.wildcards.variant),
    replication=int(snakemake.wildcards.replication),
    instance=snakemake.output.instance,
)
