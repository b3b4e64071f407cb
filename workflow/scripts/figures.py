from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.report.figures:write_figures",
    tables=list(snakemake.input.tables),
    figures=snakemake.params.figures,
    captions=snakemake.output.captions,
)
