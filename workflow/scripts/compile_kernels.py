from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.solving:compile_kernels",
    method=snakemake.wildcards.method,
    receipt=snakemake.output.receipt,
)
