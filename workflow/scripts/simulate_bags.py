from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sampling:simulate_bags",
    respondents=int(snakemake.wildcards.respondents),
    features=int(snakemake.wildcards.features),
    seed=paths.seed_of(snakemake.wildcards.variant),
    instance=snakemake.output.instance,
)
