from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.auditing:audit",
    solutions=list(snakemake.input.solutions),
    folds=list(snakemake.input.folds),
    summary=snakemake.output.summary,
)
