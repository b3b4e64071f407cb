from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.validating:validate",
    solution=snakemake.input.solution,
    instance=snakemake.input.instance,
    validation=snakemake.output.validation,
)
