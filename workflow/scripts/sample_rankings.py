from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sampling:sample_rankings",
    model=snakemake.input.model,
    family=snakemake.wildcards.family,
    purpose=snakemake.wildcards.purpose,
    samples=int(snakemake.wildcards.samples),
    cutoff=paths.cutoff_of(snakemake.wildcards.cutoff),
    instance=snakemake.output.instance,
)
