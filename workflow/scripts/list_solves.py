from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.listing:list_solves",
    tables=list(snakemake.params.tables),
    csv=snakemake.output.csv,
)
