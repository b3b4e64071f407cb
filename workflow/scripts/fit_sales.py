from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.sales:fit_sales",
    options=snakemake.params.options,
    model=snakemake.output.model,
    estimates=snakemake.output.estimates,
)
