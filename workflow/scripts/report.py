from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.report.render:write_report",
    tables=list(snakemake.input.tables),
    captions=snakemake.input.captions,
    audit=snakemake.input.audit,
    published=list(snakemake.input.published),
    templates=list(snakemake.input.templates),
    config=snakemake.params.config,
    html=snakemake.output.html,
    tex=snakemake.output.tex,
    markdown=snakemake.output.markdown,
)
