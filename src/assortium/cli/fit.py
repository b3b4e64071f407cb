"""`assortium fit`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.groups import Group
from assortium.cli.options import Json, Reading
from assortium.estimation.estimators import TYPES

if TYPE_CHECKING:
    from assortium.estimation.result import Fit

_ERRORS = {
    "classical": "",
    "robust": " Standard errors allow for the weights.",
    "clustered": " Standard errors are clustered by respondent.",
}


@dataclass(frozen=True)
class Estimation(Group):
    type: Annotated[str, typer.Option(help=f"The model: {', '.join(TYPES)}.")] = "logit"
    attributes: Annotated[
        str | None,
        typer.Option(help="Columns that utility is linear in, such as price,brand,product."),
    ] = None
    categorical: Annotated[
        str | None, typer.Option(help="Attributes whose numbers are names of levels.")
    ] = None
    classes: Annotated[
        str, typer.Option(help="Latent classes; of a range such as 1-4, the best by BIC.")
    ] = "1"
    market_share: Annotated[
        float | None,
        typer.Option(help="For sales records: the share who would buy with everything on offer."),
    ] = None
    no_purchase: Annotated[str | None, typer.Option(help="The name that means no purchase.")] = None
    holdout: Annotated[
        float, typer.Option(help="The share to predict from a fit to the rest; 0 skips that.")
    ] = 0.2
    starts: Annotated[int, typer.Option(help="Random starts for each number of classes.")] = 30
    seed: Annotated[int, typer.Option(help="Seed of the starts and the held-out share.")] = 0


def fit(
    *,
    transactions: Annotated[
        Path, typer.Option(help="Table of transaction, product and chosen; or a row a choice.")
    ],
    estimation: Estimation,
    output: Annotated[Path | None, typer.Option(help="Write a model file, YAML or JSON.")] = None,
    partworths: Annotated[
        Path | None, typer.Option("--output-partworths", help="Write each respondent's, as CSV.")
    ] = None,
    reading: Reading,
    json: Json = False,
) -> None:
    """Fit a logit model to what customers were offered and chose."""
    from assortium.io.transactions import write_fit
    from assortium.io.writing import refuse_overwrite

    refuse_overwrite(output, [transactions])
    refuse_overwrite(partworths, [transactions, output])
    fitted = assortium.fit(transactions, **asdict(estimation), **asdict(reading))
    show.understood(fitted.summary)
    if json:
        show.print_json(fitted.to_dict())
    else:
        _show_classes(fitted)
        _show_coefficients(fitted)
        _show_quality(fitted)
    write_fit(fitted, output, partworths)


def _show_classes(fitted: "Fit") -> None:
    if len(fitted.class_counts) < 2:
        return
    rows = [
        [
            str(each.classes),
            str(each.parameters),
            f"{each.log_likelihood:,.2f}",
            f"{each.bic:,.2f}",
            str(each.best_starts or "") if each.converged else "NOT converged",
        ]
        for each in fitted.class_counts
    ]
    show.table(["Classes", "Parameters", "Log-likelihood", "BIC", "Starts that agree"], rows)
    kept = len(fitted.shares)
    edge = " More may do better still." * (kept == fitted.class_counts[-1].classes)
    show.say(f"Kept {kept} class{'es' * (kept > 1)}, for the lowest BIC.{edge}")


def _show_coefficients(fitted: "Fit") -> None:
    rows = [
        [
            row.label,
            show.number(round(row.estimate, 14) + 0.0),
            show.number(row.standard_error),
            "" if row.low is None else f"{row.low:.4g} to {row.high:.4g}",
            "" if row.p_value is None else f"{row.p_value:.3f}".replace("0.000", "<0.001"),
        ]
        for row in fitted.table
    ]
    first = (
        ["Product", "Utility"] if fitted.utilities == fitted.coefficients else ["Term", "Estimate"]
    )
    show.table([*first, "Standard error", "95% interval", "p"], rows)


def _show_quality(fitted: "Fit") -> None:
    ending = "converged" if fitted.converged else "NOT converged"
    bic = "" if fitted.bic is None else f", BIC {fitted.bic:,.1f}"
    show.say(
        f"Log-likelihood {fitted.log_likelihood:,.3f} on {fitted.transactions:,} choices{bic}; "
        f"{ending}.{_ERRORS[fitted.errors]}"
    )
    if fitted.shrinkage is not None:
        show.say(
            f"Each product's moves are shrunk toward a logit's by {fitted.shrinkage:,g} "
            "pseudo-visits, which predicted held-out sales best. The model file has every move."
        )
    if (held := fitted.held_out) is not None:
        show.say(
            f"On {held.choices:,.0f} held-out choices: {held.hit_rate:.1%} predicted (chance "
            f"{held.chance_hit_rate:.1%}), log-likelihood {held.log_likelihood:.4f} each (chance "
            f"{held.chance_log_likelihood:.4f})."
        )
    if fitted.market_share is not None:
        show.say(
            f"No purchase is placed so that {100 * fitted.market_share:g}% buy with every product "
            "on offer. The standard errors take that share as known."
        )
