"""`assortium fit`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import Json, Reading

if TYPE_CHECKING:
    from assortium.choice.estimation import Fit


def fit(
    *,
    transactions: Annotated[Path, typer.Option(help="Table of transaction, product and chosen.")],
    no_purchase: Annotated[
        str | None, typer.Option(help="The name that means no purchase.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="Write a model file, YAML or JSON.")] = None,
    reading: Reading,
    json: Json = False,
) -> None:
    """Fit a multinomial logit model to what customers were offered and bought."""
    from assortium.io.transactions import read_transactions
    from assortium.io.writing import refuse_overwrite, write_document

    refuse_overwrite(output, [transactions])
    spelling = reading.spelling()
    records = read_transactions(transactions, no_purchase, spelling)
    spelling.refuse_unused_roles()
    fitted = assortium.fit_mnl(records)
    _show(fitted, json)
    if output:
        write_document(output, fitted.to_model_file())


def _show(fitted: "Fit", as_json: bool) -> None:
    for names, fault in (
        (fitted.never_chosen, "never chosen"),
        (fitted.always_chosen, "never passed over for no purchase"),
    ):
        if names:
            print(
                f"No finite estimate, so held at a limit ({fault}): {', '.join(names)}",
                file=sys.stderr,
            )
    if as_json:
        show.print_json(fitted.to_dict())
        return
    rows = [
        [name, f"{value:.6f}", show.number(fitted.standard_errors[name])]
        for name, value in fitted.utilities.items()
    ]
    show.table(["Product", "Utility", "Standard error"], rows)
    ending = "converged" if fitted.converged else "NOT converged"
    show.say(
        f"Log-likelihood {fitted.log_likelihood:,.3f} on "
        f"{fitted.transactions:,} transactions; {ending}."
    )
