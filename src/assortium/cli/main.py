"""The commands. Each reads its arguments, calls the library, and shows what came back."""

import io
import logging
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import assortium
from assortium.cli import options as o
from assortium.cli.parsing import parse_names, parse_sizes
from assortium.errors import InputError, SolverError

app = typer.Typer(
    help="Find the provably best assortment of products for your customers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(assortium.__version__)
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    context: typer.Context,
    products: o.Products = None,
    rankings: o.Rankings = None,
    utilities: o.Utilities = None,
    partworths: o.Partworths = None,
    design: o.Design = None,
    pld: o.Pld = None,
    instance: o.InstanceNumber = 1,
    max_size: o.MaxSize = None,
    min_size: o.MinSize = None,
    size: o.Size = None,
    constraints: o.Constraints = None,
    objective: o.Objective = "revenue",
    method: o.Method = "auto",
    backend: o.Backend = "auto",
    time_limit: o.TimeLimit = None,
    gap: o.Gap = 1e-6,
    threads: o.Threads = None,
    seed: o.Seed = 0,
    relaxation: Annotated[
        bool, typer.Option("--relaxation", help="With xset or mip, also solve the LP relaxation.")
    ] = False,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    json: o.Json = False,
) -> None:
    """Find the best assortment for known customers, and prove it."""
    from assortium.cli import show

    settings = o.solver_settings(context.params)
    problem, extra = assortium.read(**o.instance_files(context.params)), {}
    with show.live_progress() as progress:
        if relaxation:
            shared = {key: settings[key] for key in settings if key not in ("gap", "seed")}
            extra["relaxation"] = assortium.linear_relaxation(problem, **shared)
        result = assortium.solve(problem, progress=progress, **settings)
    result.details.update(extra)
    show.solution(result, problem.evaluate(result.assortment), json)
    _exit_if_empty_handed(result)


@app.command()
def evaluate(
    context: typer.Context,
    assortment: Annotated[str, typer.Option(help='Names with commas between; quote "a, b".')],
    products: o.Products = None,
    rankings: o.Rankings = None,
    utilities: o.Utilities = None,
    partworths: o.Partworths = None,
    design: o.Design = None,
    pld: o.Pld = None,
    instance: o.InstanceNumber = 1,
    compare: Annotated[
        bool, typer.Option(help="Also find the best one: by default, of no more products.")
    ] = True,
    max_size: o.MaxSize = None,
    min_size: o.MinSize = None,
    size: o.Size = None,
    constraints: o.Constraints = None,
    objective: o.Objective = "revenue",
    time_limit: o.TimeLimit = 10.0,
    threads: o.Threads = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    json: o.Json = False,
) -> None:
    """Show what an assortment earns, and how far that is from the best."""
    from assortium.cli import show
    from assortium.solvers.compare import compare_with_best

    settings = o.solver_settings(context.params)
    problem = assortium.read(**o.instance_files(context.params))
    current = problem.evaluate(parse_names(assortment, problem.products.index))
    with show.live_progress() as progress:
        best = (
            compare_with_best(problem, current, progress=progress, **settings) if compare else None
        )
    show.evaluation(current, best, json)


@app.command()
def sweep(
    context: typer.Context,
    products: o.Products = None,
    rankings: o.Rankings = None,
    utilities: o.Utilities = None,
    partworths: o.Partworths = None,
    design: o.Design = None,
    pld: o.Pld = None,
    instance: o.InstanceNumber = 1,
    sizes: Annotated[str, typer.Option(help="Such as 1-8, or 2,5,10.")] = "1-5",
    exact: Annotated[bool, typer.Option("--exact", help="Exactly each size, not at most.")] = False,
    output: Annotated[Path | None, typer.Option(help="Write the table to this CSV file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it in this PNG, SVG or PDF file.")] = None,
    constraints: o.Constraints = None,
    objective: o.Objective = "revenue",
    method: o.Method = "auto",
    backend: o.Backend = "auto",
    time_limit: o.TimeLimit = None,
    gap: o.Gap = 1e-6,
    threads: o.Threads = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    json: o.Json = False,
) -> None:
    """Show revenue against assortment size. The time limit is for each size."""
    from assortium.cli import show
    from assortium.io.writing import refuse_overwrite
    from assortium.reporting import size_sweep

    settings, wanted = o.solver_settings(context.params), parse_sizes(sizes)
    size_sweep.check_plot_path(plot)
    refuse_overwrite(output, [products, rankings, utilities, partworths, design, constraints])
    problem = assortium.read(**o.instance_files(context.params))
    with show.live_progress() as progress:
        results = assortium.sweep(problem, wanted, exact=exact, progress=progress, **settings)
    show.sweep(results, json)
    size_sweep.save(results, output, plot)
    if all(result.revenue is None for result in results.values()):
        _exit_if_empty_handed(next(iter(results.values())))


@app.command()
def optimize(
    context: typer.Context,
    products: Annotated[Path, typer.Option(help="Table of product and revenue.")],
    model: Annotated[Path, typer.Option(help="YAML or JSON file of the choice model.")],
    samples: Annotated[
        int | None, typer.Option(help="Customers in each sample; by default grown to a 1% gap.")
    ] = None,
    replications: Annotated[int, typer.Option(help="Independent samples to solve.")] = 10,
    test_samples: Annotated[
        int | None, typer.Option(help="Customers to choose on, and again to score on.")
    ] = None,
    target_gap: Annotated[
        float | None, typer.Option(help="Grow the samples until this gap is certified; 0.01 is 1%.")
    ] = None,
    confidence: Annotated[
        float, typer.Option(help="Of the interval and the bound together.")
    ] = 0.95,
    max_size: o.MaxSize = None,
    min_size: o.MinSize = None,
    size: o.Size = None,
    constraints: o.Constraints = None,
    objective: o.Objective = "revenue",
    method: o.Method = "auto",
    backend: o.Backend = "auto",
    time_limit: o.TimeLimit = 60.0,
    threads: o.Threads = None,
    seed: o.Seed = 0,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    json: o.Json = False,
) -> None:
    """Find the best assortment for a choice model, with a statistical certificate."""
    from assortium.cli import show

    settings = o.solver_settings(context.params)
    catalogue = assortium.read_products(products, encoding=encoding, decimal=decimal)
    with show.live_progress():
        certificate = assortium.optimize(
            catalogue,
            assortium.read_model(model, encoding=encoding),
            samples=samples,
            replications=replications,
            test_samples=test_samples,
            target_gap=target_gap,
            confidence=confidence,
            **settings,
        )
    show.certificate(certificate, json)
    _exit_if_empty_handed(certificate)


@app.command()
def fit(
    transactions: Annotated[Path, typer.Option(help="Table of transaction, product and chosen.")],
    no_purchase: Annotated[
        str | None, typer.Option(help="The name that means no purchase.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="Write a model file, YAML or JSON.")] = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    json: o.Json = False,
) -> None:
    """Fit a multinomial logit model to what customers were offered and bought."""
    from assortium.cli import show
    from assortium.io.text import Spelling
    from assortium.io.transactions import read_transactions
    from assortium.io.writing import refuse_overwrite, write_document

    refuse_overwrite(output, [transactions])
    fitted = assortium.fit_mnl(
        read_transactions(transactions, no_purchase, Spelling(encoding, decimal))
    )
    show.fit(fitted, json)
    if output:
        write_document(output, fitted.to_model_file())


@app.command()
def init(folder: Annotated[Path, typer.Argument(help="Where to put it.")] = Path()) -> None:
    """Set up the paper's Snakemake pipeline in a folder."""
    from assortium.experiments.scaffold import copy_pipeline

    copy_pipeline(folder)
    print(
        f"The pipeline is in {folder.resolve()}. Edit config.yaml there, "
        "and run: snakemake --cores all"
    )


def _exit_if_empty_handed(result: Any) -> None:
    if result.revenue is None:
        print(f"{result.status}: {result.message}", file=sys.stderr)
        raise typer.Exit(1)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("assortium")
    logger.addHandler(logging.StreamHandler())
    logger.setLevel(logging.INFO)
    try:
        app()
    except (InputError, SolverError, MemoryError, OSError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
