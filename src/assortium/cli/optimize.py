"""`assortium optimize`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.models import read_with_model
from assortium.cli.options import (
    Alternatives,
    Json,
    Questions,
    Reading,
    Report,
    Sizes,
    Solver,
    Workbook,
)
from assortium.cli.outputs import HeldOutputs
from assortium.errors import InputError

if TYPE_CHECKING:
    from assortium.results.certificate import Certificate, ShareResult

_FOR_A_MINUTE = Solver(time_limit=60.0)


def optimize(
    *,
    products: Annotated[
        Path | None, typer.Option(help="Table of product, revenue and the model's attributes.")
    ] = None,
    design: Annotated[
        Path | None, typer.Option(help="YAML file of attributes and levels, in its place.")
    ] = None,
    model: Annotated[Path, typer.Option(help="YAML or JSON file of the choice model.")],
    market_shares: Annotated[
        str | None,
        typer.Option(help="For a model of sales records: shares to compare, as 0.1,0.3; or none."),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(help="Customers in each sample; by default grown to a 1% gap.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(help="Independent samples to solve; 10 by default.")
    ] = None,
    test_samples: Annotated[
        int | None, typer.Option(help="Customers to score on, if time allows.")
    ] = None,
    target_gap: Annotated[
        float | None, typer.Option(help="Grow the samples until this gap is certified; 0.01 is 1%.")
    ] = None,
    confidence: Annotated[
        float, typer.Option(help="Of the interval and the bound together.")
    ] = 0.95,
    sampler: Annotated[
        str, typer.Option(help="auto, standard or fast, which draws logit rankings from the top.")
    ] = "auto",
    sizes: Sizes,
    solver: Solver = _FOR_A_MINUTE,
    reading: Reading,
    sheet: Annotated[
        str | None,
        typer.Option(help="The worksheet of the products.", rich_help_panel="Reading files"),
    ] = None,
    alternatives: Alternatives = None,
    questions: Questions,
    report: Report = None,
    output: Workbook = None,
    json: Json = False,
) -> None:
    """Find the best assortment for a choice model: exactly where it can, or by sampling."""
    from assortium.cli.findings import show_findings
    from assortium.saa.market_shares import shares_to_compare

    outputs = HeldOutputs(report, output, [products, design, model, solver.constraints])
    with show.noting_warnings() as warned:
        catalogue, customers = read_with_model(products, design, model, reading, sheet)
        settings, known = solver.keywords(sizes, reading.encoding), catalogue.index
        gap = None if solver.gap == _FOR_A_MINUTE.gap else solver.gap  # --target-gap may set it
        shares = shares_to_compare(customers, _parse_shares(market_shares))
        with show.live_progress():
            found = assortium.optimize(
                catalogue, customers, **settings, samples=samples, replications=replications,
                test_samples=test_samples, target_gap=target_gap, confidence=confidence, gap=gap,
                sampler=sampler,
                seed=solver.seed, alternatives=alternatives, explain=questions.explain,
                force=questions.forced(known), current=questions.compared(known),
                market_shares=shares, output=outputs,
            )  # fmt: skip
    assert found.analysis is not None
    if json:
        show.print_json(found.to_dict())
    elif found.revenue is not None:
        _show(found)
        _show_shares(found, found.analysis.market_shares)
        show_findings(found.analysis, questions.explain)
    outputs.release(warned)
    show.exit_if_empty_handed(found)


def _parse_shares(text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [] if text.lower() == "none" else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--market-shares: expected such as 0.1,0.2,0.4, not {text!r}") from None


def _show(found: "Certificate") -> None:
    assert found.revenue_interval and found.reach_interval
    show.forecast(found.forecast, found.objective)
    rows = [[name, f"{share:.2%}"] for name, share in found.shares.items()]
    show.table(["Product", "Share"], [*rows, ["(no purchase)", f"{1 - (found.reach or 0):.2%}"]])
    bound = f"{show.number(found.upper_bound)} (gap {found.gap:.{2 if found.samples else 4}%})"
    if found.approach == "exact":
        ending = show.ENDINGS["optimal" if found.status == "complete" else found.status]
        show.totals(found.revenue, found.reach or 0.0, found.forecast)
        show.say(
            f"{ending} for this model after {found.seconds:.2f} s. "
            f"Bound on {found.objective}: {bound}."
        )
    else:
        under = ", under the model" * (found.forecast is not None)
        show.say(f"With {100 * found.confidence:g}% confidence{under}:")
        low, high = map(show.number, found.revenue_interval)
        show.say(f"  revenue per customer is {show.number(found.revenue)} ({low} to {high})")
        if found.objective == "reach":
            least, most = found.reach_interval
            show.say(f"  reach is {found.reach:.2%} ({least:.2%} to {most:.2%})")
        show.say(f"  no assortment's {found.objective} is above {bound}")
        show.say(
            f"{show.ENDINGS[found.status]} after {found.seconds:.1f} s: "
            f"{found.solved_replications} of {found.replications} samples of {found.samples:,} "
            f"solved, scored on {found.test_samples:,} more."
        )
    show.scope(found.forecast)
    if found.message:
        show.say(f"But {found.message}.")


def _show_shares(found: "Certificate", others: "list[ShareResult]") -> None:
    if not others:
        return
    rows = []
    for each in others:
        best, same = each.best, each.best.assortment == found.assortment
        products = "the same" if same else ", ".join(best.assortment) or "none"
        rows.append(
            [
                f"{100 * each.market_share:g}%",
                show.number(each.kept),
                show.number(getattr(best, best.objective)),
                products if best.status == "complete" else f"{products} ({best.status})",
            ]
        )
    show.table(
        ["If the market share is", "This assortment", "The best", "Its products"], rows, (3,)
    )
