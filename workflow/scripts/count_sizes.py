from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.counting:count_sizes",
    instance=snakemake.input.instance,
    counts=snakemake.output.counts,
)
