from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.report.latex:compile_pdf",
    tex=snakemake.input.tex,
    output=snakemake.output.pdf,
)
