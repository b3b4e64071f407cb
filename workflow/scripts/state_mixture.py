from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sampling:state_mixture",
    model=snakemake.input.model,
    family=snakemake.wildcards.family,
    instance=snakemake.output.instance,
)
