# What the rules share. Two of their parameters recur:
#   code        a digest of the rule's script and of all that it imports, so that an edit reruns it
#   warm_start  the job is forked from a process that has loaded the libraries (docs/workflow.md)
from assortium.experiments import execution, paths, resources as asks
from assortium.experiments.dependencies import code_digest
from assortium.experiments.records import Folds, Solution
from assortium.experiments.study import digest
from assortium.experiments.tables import needs
from assortium.experiments.report import latex
from assortium.experiments.report.outline import plan_figures
from assortium.solvers.methods import BACKENDS, METHOD_TABLE

ENVIRONMENT = str(HOME / "workflow" / "envs" / "assortium.yaml")
TEMPLATES = HOME / "report" / "templates"
PUBLISHED = sorted((HOME / "results" / "published").glob("*.csv"))
TABLES = [f"{STUDY.results}/tables/{name}.json" for name in STUDY.tables]
FIGURES = plan_figures(STUDY.tables.values())
REPORT_FILES = [f"{STUDY.report}/index.html"]
REPORT_FILES += [f"{STUDY.report}/report.pdf"] * latex.is_installed()


wildcard_constraints:
    products=r"\d+",
    ground_truth=r"\d+",
    classes=r"\d+",
    respondents=r"\d+",
    features=r"\d+",
    replication=r"\d+",
    samples=r"\d+",
    validation_samples=r"\d+",
    folds=r"\d+",
    shuffle=r"\d+",
    seed=r"\d+",
    cutoff=r"\d+|all",
    purpose="train|validation",
    experiment=r"\w+",
    customers=r".+(?<!_best)",  # a folder L5_best holds a model's own optimum, and no customers
    table=r"\w+-\w+",
    variant=paths.VARIANT,
    budget=paths.BUDGET,
    method="|".join(METHOD_TABLE),
    options=f"(_({'|'.join(BACKENDS)}))?{paths.OPTIONS}",


def code_of(script):
    return code_digest(HOME / "workflow" / "scripts" / f"{script}.py")


def uses_no_backend(wildcards):
    return not METHOD_TABLE[wildcards.method].needs_backend


def kernels(wildcards):
    receipt = f"{STUDY.results}/compiled/{wildcards.method}.json"
    return [receipt] if METHOD_TABLE[wildcards.method].compiled else []


def rules_file(wildcards):
    return STUDY.rules_file(wildcards.budget)


def own_model_files(wildcards):
    return STUDY.model_files(wildcards.experiment)


def own_model(wildcards):
    return STUDY.model_source(wildcards.experiment).model_dump_json()


def solver_cores(wildcards):
    """A timed solve takes every local core. A cluster gives it cores of its own anyway."""
    options = paths.Options.parse(wildcards.options)
    if options.alone and not execution.on_a_cluster(workflow):
        return execution.cores(workflow)
    return options.threads


def after_the_short_jobs(wildcards):
    """Starting jobs keeps Snakemake itself busy, which would slow a timed solve beside it."""
    return 0 if uses_no_backend(wildcards) else -1


def solver_memory(wildcards, input, attempt):
    return attempt * asks.solving_mb(wildcards.method, input.instance)


def solver_minutes(wildcards, attempt):
    solves = int(wildcards.get("folds", 1))
    return asks.solving_minutes(
        wildcards.method, wildcards.get("customers", ""), wildcards.options, solves, attempt
    )


def gurobi_licences(wildcards):
    return asks.gurobi_licences(wildcards.method, wildcards.options)


def quick_solves(wildcards):
    return "quick_solves" if asks.is_quick(wildcards.method, wildcards.customers) else None


def sample_memory(wildcards, attempt):
    length = paths.cutoff_of(wildcards.get("cutoff", "all")) or int(wildcards.get("products", 500))
    return attempt * asks.drawing_mb(int(wildcards.samples), length)


def sample_minutes(wildcards, attempt):
    return attempt * asks.drawing_minutes(
        int(wildcards.samples), int(wildcards.get("products", 500))
    )


def fit_memory(wildcards, attempt):
    count = int(wildcards.products)
    return attempt * asks.drawing_mb(
        paths.transactions_of(wildcards.variant) + 20 * count, count // 20 + 1
    )


def reading_memory(wildcards, input, attempt):
    return attempt * int(asks.READING_MB + 50 * input.size_mb)


def scoring_memory(wildcards, input, attempt):
    return attempt * int(asks.BASE_MB + 50 * input.size_mb)
