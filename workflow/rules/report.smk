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
        inputs("tables"),
        PUBLISHED,
        TEMPLATES / "table.tex.j2",
    output:
        f"{RESULTS}/tables/{{key}}.json",
        report(f"{RESULTS}/tables/{{key}}.csv", category="Tables", labels={"table": "{key}"}),
        f"{REPORT}/tables/{{key}}.tex",
    log:
        f"{RESULTS}/logs/tables/{{key}}.log",
    params:
        spec=table_spec,
    script:
        "../scripts/render.py"


rule audit:
    """Fail the run if two methods disagree on any instance."""
    input:
        PLAN.paths("solves"),
        PLAN.paths("folds"),
    output:
        f"{RESULTS}/audit.json",
    log:
        f"{RESULTS}/logs/audit.log",
    params:
        spec=fixed(solves=PLAN.paths("solves"), folds=PLAN.paths("folds")),
    script:
        "../scripts/audit.py"


rule figures:
    input:
        PLAN.paths("tables"),
    output:
        f"{REPORT}/figures/index.json",
        [report(f"{REPORT}/figures/{figure.name}.svg", category="Figures") for figure in FIGURES],
        [f"{REPORT}/figures/{figure.name}.pdf" for figure in FIGURES],
    log:
        f"{RESULTS}/logs/figures.log",
    params:
        spec=fixed(tables=PLAN.paths("tables"), figures=list(map(list, FIGURES))),
    script:
        "../scripts/render.py"


rule report:
    input:
        PLAN.paths("tables"),
        rules.figures.output,
        rules.audit.output,
        sorted(TEMPLATES.glob("*.*")),
    output:
        report(f"{REPORT}/index.html", category="Report"),
        f"{REPORT}/report.tex",
    log:
        f"{RESULTS}/logs/report.log",
    params:
        spec=fixed(
            tables=PLAN.paths("tables"),
            figures=f"{REPORT}/figures/index.json",
            audit=f"{RESULTS}/audit.json",
            config=config,
            templates=str(TEMPLATES),
            tex=f"{REPORT}/report.tex",
        ),
    script:
        "../scripts/render.py"


rule pdf:
    input:
        f"{REPORT}/report.tex",
        rules.figures.output,
        [f"{REPORT}/tables/{key}.tex" for key in PLAN.jobs["tables"]],
    output:
        f"{REPORT}/report.pdf",
    log:
        f"{RESULTS}/logs/pdf.log",
    params:
        spec=fixed(tex=f"{REPORT}/report.tex"),
    script:
        "../scripts/render.py"
