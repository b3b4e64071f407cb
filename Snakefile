# Reproduces Khalid and Sturt (2025). Edit config.yaml, then run `snakemake --cores N`.

from pathlib import Path

from snakemake.utils import min_version

from assortium.experiments.startup import keep_interpreter_shell_safe, plan_or_exit

min_version("9.10")
keep_interpreter_shell_safe()

# The library reads the config files, in Snakemake's order, so that its errors can name a line.
HOME = Path(workflow.basedir)
PLAN = plan_or_exit(
    [HOME / "config.yaml", *workflow.config_settings.configfiles], workflow.config_settings.config
)
config.clear()
config.update(PLAN.config.as_written())


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/sample.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        REPORT_FILES,


rule tables:
    input:
        PLAN.paths("tables"),


onsuccess:
    announce_report()
