from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.report.render:write_report",
    tables=list(snakemake.input.tables),
    captions=list(snakemake.input.captions),
    audit=snakemake.input.audit,
    published=list(snakemake.input.published),
    templates=list(snakemake.input.templates),
    config=snakemake.params.config,
    outputs=dict(snakemake.output.items()),
)
