"""`assortium fit`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    "clustered": " Standard errors are clustered by respondent, or else by period.",
    "posterior": " Standard errors are posterior standard deviations.",
}


def _bayes(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Hierarchical Bayes")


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
        str | None, typer.Option(help="Latent classes; of a range such as 1-4, the best by BIC.")
    ] = None
    market_share: Annotated[
        float | None,
        typer.Option(help="For sales records: the share who would buy with everything on offer."),
    ] = None
    no_purchase: Annotated[str | None, typer.Option(help="The name that means no purchase.")] = None
    holdout: Annotated[
        float, typer.Option(help="The share to predict from a fit to the rest; 0 skips that.")
    ] = 0.2
    starts: Annotated[int, typer.Option(help="Random starts for each number of classes.")] = 30
    seed: Annotated[int, typer.Option(help="Seed of the starts, chains and held-out data.")] = 0
    codes: Annotated[
        list[str] | None, typer.Option(help="CODE=MEANING, as in 1=bus,2=tram or 2=best,1=worst.")
    ] = None
    missing: Annotated[list[str] | None, typer.Option(help="Codes for no answer, as in 9,-99.")] = (
        None
    )
    sheet: Annotated[str | None, typer.Option(help="Of a workbook.")] = None
    shelf: Annotated[
        str | None,
        typer.Option(help="all: only what sold is listed, and every product was on offer."),
    ] = None
    components: Annotated[
        int | None, _bayes("Normals in the mixture; else held-out data picks 1 or 5.")
    ] = None
    negative: Annotated[
        str | None, _bayes("Attributes whose coefficient stays below 0, such as price.")
    ] = None
    chains: Annotated[int | None, _bayes("How many chains; by default 4.")] = None
    iterations: Annotated[
        int | None, _bayes("Of each chain; by default 500 to 2,000, as needed.")
    ] = None
    threads: Annotated[int | None, _bayes("For the chains. It does not change the result.")] = None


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
    """Fit a choice model to what customers were offered and chose."""
    from assortium.cli.progress import fit_progress
    from assortium.io.transactions import write_fit
    from assortium.io.writing import refuse_overwrite

    refuse_overwrite(output, [transactions])
    refuse_overwrite(partworths, [transactions, output])
    with fit_progress():
        fitted = assortium.fit(transactions, **asdict(estimation), **asdict(reading))
    show.understood(fitted.summary)
    if json:
        show.print_json(fitted.to_dict())
    else:
        _show_comparison(fitted)
        _show_classes(fitted)
        _show_coefficients(fitted)
        _show_quality(fitted)
    write_fit(fitted, output, partworths)


def _show_comparison(fitted: "Fit") -> None:
    rows = [
        [
            each.label,
            f"{each.log_likelihood:.4f}",
            f"{each.behind:.4f} ± {each.standard_error:.4f}" if each.behind else "best",
            "kept" * each.chosen,
        ]
        for each in fitted.comparison
        if each.reason is None
    ]
    if rows:
        show.table(["Model", "Held-out log-likelihood a choice", "Behind the best", ""], rows)
    for each in fitted.comparison:
        if each.reason is not None:
            show.say(
                f"{'Kept untried' if each.chosen else 'Not tried'}: {each.label}, as {each.reason}."
            )
        elif each.chosen and each.behind:
            show.say(f"Kept {each.label}: the best is not ahead by two standard errors.")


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
    by_product = fitted.utilities == fitted.coefficients
    headings = ["Product", "Utility"] if by_product else ["Term", "Estimate"]
    headings += ["Standard error", "95% interval", "p"]
    if fitted.spreads:
        headings[1], headings[-1] = "Mean", "Spread"
        rows = [[*row[:-1], show.number(fitted.spreads.get(row[0]))] for row in rows]
    show.table(headings, rows)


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
    if (run := fitted.sampling) is not None:
        show.say(
            f"Mean and spread are the population's. Chains: {run.chains}, of {run.iterations:,} "
            f"iterations, with at least {run.effective_samples:,.0f} effective samples and an "
            f"R-hat of at most {run.r_hat:.3f}."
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
