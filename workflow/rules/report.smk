# These jobs take seconds and read only small records, so none is worth a place in a cluster's queue.
localrules:
    table,
    audit,
    figures,
    report,
    pdf,


rule table:
    """One table, as data for the report, as CSV, and as LaTeX to input."""
    input:
        records=lambda wildcards: [each.path for each in needs(STUDY.table(wildcards.table))],
        published=PUBLISHED,
        template=TEMPLATES / "table.tex.j2",
    output:
        data="<results>/tables/{table}.json",
        csv=report("<results>/tables/{table}.csv", category="Tables", labels={"table": "{table}"}),
        tex="<reports>/tables/{table}.tex",
    log:
        "<logs>/table/{table}.log",
    conda:
        ENVIRONMENT
    params:
        request=lambda wildcards: STUDY.table(wildcards.table),
        # Snakemake notices changes in plain values only.
        request_digest=lambda wildcards: digest(STUDY.table(wildcards.table)),
        code=code_of("table"),
        warm_start=True,
    script:
        "../scripts/table.py"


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
        code=code_of("audit"),
        warm_start=True,
    script:
        "../scripts/audit.py"


rule figures:
    """Draw the figures from the tables."""
    input:
        tables=TABLES,
    output:
        captions="<reports>/figures/index.json",
        svg=[report(f"<reports>/figures/{each.name}.svg", category="Figures") for each in FIGURES],
        pdf=[f"<reports>/figures/{each.name}.pdf" for each in FIGURES],
    log:
        "<logs>/figures/run.log",
    conda:
        ENVIRONMENT
    params:
        figures=lambda wildcards: FIGURES,
        code=code_of("figures"),
    script:
        "../scripts/figures.py"


rule report:
    """Judge the paper's claims by the tables, and write the report around them."""
    input:
        tables=TABLES,
        captions=rules.figures.output.captions,
        drawings=rules.figures.output.svg,
        audit=rules.audit.output.summary,
        published=PUBLISHED,
        templates=sorted(TEMPLATES.glob("*.*")),
    output:
        html=report("<reports>/index.html", category="Report"),
        tex="<reports>/report.tex",
        markdown="<reports>/results.md",
    log:
        "<logs>/report/run.log",
    conda:
        ENVIRONMENT
    params:
        config=lambda wildcards: config,
        code=code_of("report"),
    script:
        "../scripts/report.py"


rule pdf:
    """Typeset the report."""
    input:
        tex=rules.report.output.tex,
        drawings=rules.figures.output.pdf,
        tables=expand(rules.table.output.tex, table=STUDY.tables),
    output:
        pdf="<reports>/report.pdf",
    log:
        "<logs>/pdf/run.log",
    conda:
        ENVIRONMENT
    params:
        code=code_of("pdf"),
    script:
        "../scripts/pdf.py"
