from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.toubia:read_toubia",
    folder=snakemake.params.folder,
    url=snakemake.params.url,
    instance=snakemake.output.instance,
    source=snakemake.output.source,
)
