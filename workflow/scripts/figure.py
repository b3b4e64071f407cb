from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.report.figures:write_figure",
    tables=list(snakemake.input.tables),
    figure=snakemake.params.figure,
    published=list(snakemake.input.published),
    captions=snakemake.output.captions,
)
