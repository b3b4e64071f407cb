# Reproduces Khalid and Sturt (2025). Edit config.yaml, then run `snakemake --cores N`.
#
# The config expands to tables, and each table to the records that it is made from. From there,
# every rule finds its inputs from the wildcards in its output's path.

from pathlib import Path

from snakemake.utils import min_version

from assortium.experiments import execution, startup

min_version("9.20")
startup.keep_interpreter_shell_safe()

# The library reads the config files, in Snakemake's order, so that its errors can name a line.
HOME = Path(workflow.basedir)
STUDY = startup.open_study(HOME, workflow)
config.clear()
config.update(STUDY.config.as_written())


pathvars:
    results=STUDY.results,
    reports=STUDY.report,
    logs=f"{STUDY.results}/logs",
    benchmarks=f"{STUDY.results}/benchmarks",


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/synthetic.smk"
include: "workflow/rules/conjoint.smk"
include: "workflow/rules/mixture.smk"
include: "workflow/rules/own_data.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/validate.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        REPORT_FILES,
        with_records(TABLES),
        SOLVES,


rule tables:
    input:
        with_records(TABLES),
        SOLVES,


execution.count_grouped_steps_in_turn(workflow)


onstart:
    startup.prepare_run(STUDY, workflow, log)
