from assortium.experiments.report.outline import TARGETS, target_files
from assortium.report.templates import SHARED_TEMPLATES

PLANNED = {each.name: each for each in FIGURES}


# These jobs take seconds and read only small records, so none is worth a place in a cluster's queue.
localrules:
    table,
    audit,
    figure,
    report,
    pdf,


rule table:
    """One table: as data for the report, as CSV, as a LaTeX float and as a bare tabular."""
    input:
        records=lambda wildcards: [each.path for each in needs(STUDY.table(wildcards.table))],
        published=PUBLISHED,
        template=TEMPLATES / "table.tex.j2",
        tabular=TEMPLATES / "tabular.tex.j2",
    output:
        data="<results>/tables/{table}.json",
        csv=report("<results>/tables/{table}.csv", category="Tables", labels={"table": "{table}"}),
        tex="<reports>/tables/{table}.tex",
        tabular="<reports>/tables/{table}.tabular.tex",
    log:
        "<logs>/table/{table}.log",
    conda:
        ENVIRONMENT
    params:
        **step("report.building:write_table", forked=True),
        request=lambda wildcards: STUDY.table(wildcards.table),
        # Snakemake notices changes in plain values only.
        request_digest=lambda wildcards: digest(STUDY.table(wildcards.table)),
    script:
        "../scripts/step.py"


rule audit:
    """Fail the run if two methods disagree on any instance."""
    input:
        solutions=STUDY.paths(Solution),
        folds=STUDY.paths(Folds),
    output:
        summary="<results>/audit.json",
    log:
        "<logs>/audit/run.log",
    conda:
        ENVIRONMENT
    params:
        **step("steps.auditing:audit", forked=True),
    script:
        "../scripts/step.py"


rule figure:
    """Draw one figure from its tables."""
    input:
        tables=lambda wildcards: expand(
            rules.table.output.data, table=PLANNED[wildcards.figure].tables
        ),
        published=PUBLISHED,
    output:
        captions="<reports>/figures/{figure}.json",
        svg=report(
            "<reports>/figures/{figure}.svg", category="Figures", labels={"figure": "{figure}"}
        ),
        narrow="<reports>/figures/{figure}.narrow.svg",
        pdf="<reports>/figures/{figure}.pdf",
    log:
        "<logs>/figure/{figure}.log",
    wildcard_constraints:
        figure="|".join(PLANNED) or "(?!)",
    conda:
        ENVIRONMENT
    params:
        **step("report.figures:write_figure", forked=True),
        figure=lambda wildcards: PLANNED[wildcards.figure],
    script:
        "../scripts/step.py"


rule figures:
    input:
        expand(rules.figure.output.svg, figure=PLANNED),


rule report:
    """Judge the paper's claims by the tables, and write the report around them."""
    input:
        tables=TABLES,
        captions=expand(rules.figure.output.captions, figure=PLANNED),
        drawings=expand([rules.figure.output.svg, rules.figure.output.narrow], figure=PLANNED),
        audit=rules.audit.output.summary,
        published=PUBLISHED,
        templates=sorted(TEMPLATES.glob("*.*")),
        shared=SHARED_TEMPLATES,
    output:
        html=report("<reports>/index.html", category="Report"),
        tex="<reports>/report.tex",
        markdown="<reports>/results.md",
        verdicts="<reports>/verdicts.json",
        figures="<reports>/figures/index.json",
    log:
        "<logs>/report/run.log",
    conda:
        ENVIRONMENT
    params:
        **step("report.render:write_report"),
        config=lambda wildcards: config,
    script:
        "../scripts/step.py"


rule pdf:
    """Typeset the report."""
    input:
        tex=rules.report.output.tex,
        drawings=expand(rules.figure.output.pdf, figure=PLANNED),
        tables=expand(rules.table.output.tex, table=STUDY.tables),
    output:
        pdf="<reports>/report.pdf",
    log:
        "<logs>/pdf/run.log",
    conda:
        ENVIRONMENT
    params:
        **step("report.latex:compile_pdf"),
    script:
        "../scripts/step.py"


for target in TARGETS:

    rule:
        name:
            target
        input:
            lambda wildcards, target=target: with_records(
                target_files(target, STUDY.tables.values(), STUDY.report)
            ),
