from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.own_data:read_files",
    files=snakemake.params.files,
    instance=snakemake.output.instance,
)
