from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.segmenting:split_by_segment",
    solution=snakemake.input.solution,
    instance=snakemake.input.instance,
    record=snakemake.output.record,
)
