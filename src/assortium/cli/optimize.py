"""`assortium optimize`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import Json, Reading, Sizes, Solver

if TYPE_CHECKING:
    from assortium.saa.optimize import Certificate

_FOR_A_MINUTE = Solver(time_limit=60.0)


def optimize(
    *,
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
    sizes: Sizes,
    solver: Solver = _FOR_A_MINUTE,
    reading: Reading,
    json: Json = False,
) -> None:
    """Find the best assortment for a choice model, with a statistical certificate."""
    catalogue = assortium.read_products(
        products, encoding=reading.encoding, decimal=reading.decimal, column=reading.column
    )
    settings = {**sizes.keywords(), **solver.keywords(reading.encoding)}
    del settings["gap"]
    with show.live_progress():
        certificate = assortium.optimize(
            catalogue,
            assortium.read_model(model, encoding=reading.encoding),
            samples=samples,
            replications=replications,
            test_samples=test_samples,
            target_gap=target_gap,
            confidence=confidence,
            **settings,
        )
    _show(certificate, json)
    show.exit_if_empty_handed(certificate)


def _show(found: "Certificate", as_json: bool) -> None:
    if as_json:
        show.print_json(found.to_dict())
    elif found.revenue_interval and found.reach_interval:
        rows = [[name, f"{share:.2%}"] for name, share in found.shares.items()]
        show.table(
            ["Product", "Share"], [*rows, ["(no purchase)", f"{1 - (found.reach or 0):.2%}"]]
        )
        show.say(f"With {100 * found.confidence:g}% confidence:")
        low, high = map(show.number, found.revenue_interval)
        show.say(f"  revenue per customer is {show.number(found.revenue)} ({low} to {high})")
        if found.objective == "reach":
            show.say(
                "  reach is {:.2%} ({:.2%} to {:.2%})".format(
                    found.reach or 0, *found.reach_interval
                )
            )
        show.say(
            f"  no assortment's {found.objective} is above "
            f"{show.number(found.upper_bound)} (gap {found.gap:.2%})"
        )
        show.say(
            f"{show.ENDINGS[found.status]} after {found.seconds:.1f} s: "
            f"{found.solved_replications} of {found.replications} samples of {found.samples:,} "
            f"solved, scored on {found.test_samples:,} more."
        )
