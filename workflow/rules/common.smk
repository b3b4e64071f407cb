# `snakemake --lint` asks for a conda environment or container everywhere. There is none on purpose,
# as every job calls the library that this Snakefile imports, in the environment pinned in envs/.
#
# The plan holds every job of the run, by stage and by the `key` in its path. Rules only look it up.
from assortium.experiments.plan import code_digest
from assortium.reporting import latex
from assortium.reporting.outline import plan_figures

RESULTS, REPORT = PLAN.results, PLAN.report
TEMPLATES = HOME / "report" / "templates"
PUBLISHED = sorted(map(str, (HOME / "results" / "published").glob("*.csv")))
FIGURES = plan_figures(job.spec for job in PLAN.jobs["tables"].values())
REPORT_FILES = [f"{REPORT}/index.html", *([f"{REPORT}/report.pdf"] if latex.is_installed() else [])]


def inputs(stage):
    return lambda wildcards: PLAN.job(stage, wildcards.key).inputs


def spec(stage):
    return lambda wildcards: PLAN.job(stage, wildcards.key).spec


def memory(stage):
    return lambda wildcards, attempt: attempt * PLAN.job(stage, wildcards.key).needs.mem_mb


def minutes(stage):
    return lambda wildcards, attempt: attempt * PLAN.job(stage, wildcards.key).needs.minutes


def cores(stage):
    """A timed job takes every local core, so that nothing runs beside it. A cluster sees to that itself."""
    granted = workflow.resource_settings
    whole_machine = granted.cores if granted.nodes is None else None
    return lambda wildcards: PLAN.job(stage, wildcards.key).cores(whole_machine)


def fixed(**values):
    """The spec of a job that a run has one of. As a function, Snakemake leaves braces in it alone."""
    return lambda wildcards: {**values, "code": code_digest("reporting", "experiments/records.py")}


def table_spec(wildcards):
    files = {"template": str(TEMPLATES / "table.tex.j2"), "published": PUBLISHED}
    tex = f"{REPORT}/tables/{wildcards.key}.tex"
    return {**PLAN.job("tables", wildcards.key).spec, **files, "tex": tex}


def announce_report():
    for path in filter(Path.exists, map(Path, REPORT_FILES)):
        print(f"Report: {path.resolve()}")
