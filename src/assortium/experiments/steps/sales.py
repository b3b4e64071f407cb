"""From the user's transactions to a model, and from a model to its best assortment."""

import warnings

from assortium.api.fit import fit
from assortium.experiments.attempt import Attempt
from assortium.experiments.records import Estimate, Estimates, Recommendation
from assortium.experiments.sources import ModelSource
from assortium.io.transactions import FitOptions, write_fit
from assortium.io.writing import refuse_overwrite
from assortium.models.model import RankCutoff
from assortium.problem.request import ModelRequest


def fit_sales(options: str, model: str, estimates: str) -> None:
    """`options` is the JSON of a `FitOptions` with one type."""
    given = FitOptions.model_validate_json(options)
    refuse_overwrite(model, [given.transactions])
    fitted = fit(
        **given.model_dump(exclude_none=True, exclude={"type"}), type=given.type[0], threads=1
    )
    write_fit(fitted, model)
    rows = [Estimate(each.label, each.estimate, each.standard_error) for each in fitted.table]
    rows += [Estimate(f"spread of {name}", value, None) for name, value in fitted.spreads.items()]
    notes = [fitted.summary, f"the log-likelihood is {fitted.log_likelihood:,.2f}"]
    if tried := [each for each in fitted.comparison if each.reason is None]:
        scores = ", ".join(f"{each.label} {each.log_likelihood:.4f}" for each in tried)
        kept = next(each.label for each in tried if each.chosen)
        notes.append(f"{kept} was kept, of these held-out log-likelihoods a choice: {scores}")
    if held := fitted.held_out:
        notes.append(
            f"on held-out choices it picks {held.hit_rate:.0%} right, where chance picks "
            f"{held.chance_hit_rate:.0%}"
        )
    Estimates(rows, [*notes, *fitted.warnings]).save(estimates)


def recommend(
    source: str, cutoff: int | None, sampler: str, attempt: Attempt, recommendation: str
) -> None:
    """`source` is the JSON of a `ModelSource`."""
    from assortium.analysis.modelled import Modelled
    from assortium.experiments.steps.solving import request_of

    products, model = ModelSource.model_validate_json(source).read()
    limited = RankCutoff(model, cutoff) if cutoff else model
    request = ModelRequest(**vars(request_of(attempt)), sampler=sampler)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the table says it
        best = Modelled(products, limited).certified(request)
    if best.status == "interrupted":
        raise KeyboardInterrupt  # saved, it would pass for a finished job
    proved = best.approach == "exact" and best.status == "complete"
    status = "proved" if proved else "95% certain" if best.status == "complete" else best.status
    Recommendation(
        status,
        best.assortment,
        best.revenue,
        best.upper_bound,
        best.reach,
        best.message,
        model.caveat,
        None if best.forecast is None else [best.forecast.revenue, *best.forecast.interval],
    ).save(recommendation)
