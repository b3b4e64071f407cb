# What the rules share.
from assortium.experiments import execution, families, own_methods, paths, resources as asks
from assortium.experiments.dependencies import code_digest, imports_library, library_digest
from assortium.experiments.records import Folds, Solution
from assortium.experiments.paths import digest
from assortium.experiments.tables import needs
from assortium.experiments.report import latex
from assortium.experiments.report.outline import plan_figures
from assortium.solvers.methods import BACKENDS, DEFAULT_METHOD, METHOD_TABLE

ENVIRONMENT = str(HOME / "workflow" / "envs" / "assortium.yaml")
TEMPLATES = HOME / "report" / "templates"
PUBLISHED = sorted((HOME / "results" / "published").glob("*.csv"))
TABLES = [f"{STUDY.results}/tables/{name}.json" for name in STUDY.tables]
FIGURES = plan_figures(STUDY.tables.values())
SOLVES = f"{STUDY.results}/solves.csv"
REPORT_FILES = [f"{STUDY.report}/index.html"]
REPORT_FILES += [f"{STUDY.report}/report.pdf"] * latex.is_installed()


wildcard_constraints:
    **dict.fromkeys(paths.COUNTS, r"\d+"),
    cutoff=paths.DRAWING,
    purpose="train|validation",
    experiment=r"\w+(-[\w-]+)?",
    customers=r".+(?<!_best)",  # a folder L5_best holds a model's own optimum, and no customers
    table=r"\w+-\w+",
    variant=paths.VARIANT,
    family=families.FOLDER,
    budget=paths.BUDGET,
    method="|".join([*METHOD_TABLE, own_methods.IN_A_PATH]),
    options=f"(_({'|'.join(BACKENDS)}))?{paths.OPTIONS}",


def step(function, by_method=False, forked=False):
    """The parameters of a rule that calls this function of `assortium.experiments`.

    `code` is a digest of all that the function imports, so that an edit reruns the rule. With
    `by_method`, no other method's code counts than the job's. A `forked` job starts from a process
    that has loaded the libraries (docs/workflow.md).
    """
    name = f"assortium.experiments.{function}"

    def code(wildcards):
        if not by_method:
            return code_digest(name)
        if wildcards.method in METHOD_TABLE:
            return code_digest(name, tuple(METHOD_TABLE[wildcards.method].named_code))
        return library_digest() if calls_the_library(wildcards) else code_digest(name, ())

    return {"step": name, "code": code, "forked": forked}


def with_records(files):
    """These files, and the records of the tables that they are named for.

    Snakemake makes a deleted record again only if a target asks for it by name.
    """
    names = {Path(file).name.partition(".")[0] for file in files}
    tables = [table for name, table in STUDY.tables.items() if name in names]
    return [*files, *dict.fromkeys(each.path for table in tables for each in needs(table))]


def own_method(wildcards):
    return STUDY.own_method(wildcards.method)


def own_method_files(wildcards):
    return STUDY.method_files(wildcards.method)


def calls_the_library(wildcards):
    return imports_library(own_method_files(wildcards))


def is_built_in(wildcards):
    return wildcards.method in METHOD_TABLE and not METHOD_TABLE[wildcards.method].needs_backend


def kernels(wildcards):
    method = DEFAULT_METHOD if calls_the_library(wildcards) else wildcards.method
    return [f"{STUDY.results}/compiled/{method}.json"] * own_methods.described(method).compiled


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
    return 0 if is_built_in(wildcards) else -1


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
    length = paths.Drawing.parse(wildcards.cutoff).cutoff or int(wildcards.get("products", 500))
    return attempt * asks.drawing_mb(int(wildcards.samples), length)


def sample_minutes(wildcards, attempt):
    return attempt * asks.drawing_minutes(
        int(wildcards.samples), int(wildcards.get("products", 500))
    )


def fit_memory(wildcards, attempt):
    count, variant = int(wildcards.products), paths.Variant.parse(wildcards.variant)
    return attempt * asks.drawing_mb(
        variant.transactions + 20 * count, int(count * variant.inclusion) + 1
    )


def reading_memory(wildcards, input, attempt):
    return attempt * int(asks.READING_MB + 50 * input.size_mb)


def scoring_memory(wildcards, input, attempt):
    return attempt * int(asks.BASE_MB + 50 * input.size_mb)
