from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.report.building:write_table",
    request=snakemake.params.request,
    published=list(snakemake.input.published),
    template=snakemake.input.template,
    data=snakemake.output.data,
    csv=snakemake.output.csv,
    tex=snakemake.output.tex,
    tabular=snakemake.output.tabular,
)
