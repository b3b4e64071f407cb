from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sampling:sample_mixture",
    mixture=snakemake.input.mixture,
    seed=paths.seed_of(snakemake.wildcards.variant),
    replication=int(snakemake.wildcards.replication),
    purpose=snakemake.wildcards.purpose,
    samples=int(snakemake.wildcards.samples),
    instance=snakemake.output.instance,
)
