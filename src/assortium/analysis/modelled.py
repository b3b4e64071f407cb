"""Questions put to a choice model: its best assortment, and what any other earns."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from assortium.analysis import gathering
from assortium.analysis.forecast import forecast, with_gain
from assortium.models.model import ChoiceModel, RankCutoff
from assortium.models.prices import with_prices
from assortium.problem.chain import Chain
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products, name_list
from assortium.problem.request import ModelRequest
from assortium.problem.summary import counted
from assortium.results.analysis import Market
from assortium.results.certificate import Certificate
from assortium.results.result import Comparison, Result
from assortium.saa.optimize import certify
from assortium.saa.sampling import Model, Sampler, stream
from assortium.solvers.task import Settings

Customers = LogitMixture | Chain | Instance
SCORED, SCORED_CELLS = 200_000, 20_000_000  # customers, and customers times products, at most


class Modelled:
    """Products, and a model of their customers."""

    def __init__(self, products: Any, model: Model) -> None:
        self.sampler = Sampler(products, model)
        self.products = self.sampler.products
        self.model = model if isinstance(model, ChoiceModel) else self.sampler.model

    @cached_property
    def closed_form(self) -> LogitMixture | Chain | None:
        return self.sampler.model._closed_form(self.products)

    @property
    def market(self) -> Market:
        return gathering.market_of(self.products, summarize_model(self.products, self.model))

    def including(self, names: Iterable[object], what: str) -> tuple["Modelled", list[object]]:
        """With any of these products that is named at a price of its own; and the names."""
        listed = list(name_list(names, what))
        products, model = with_prices(self.products, self.model, listed)
        return self if products is self.products else Modelled(products, model), listed

    def customers(self, seed: int) -> tuple[Customers, list[str]]:
        """Those on whom to value an assortment, and a note if they are only a sample."""
        if self.closed_form is not None:
            return self.closed_form, []
        count = max(1000, min(SCORED, SCORED_CELLS // len(self.sampler.position)))
        note = f"The given assortment is scored on {count:,} customers drawn from the model."
        return self.sampler.instance(stream(seed, "evaluation"), count), [note]

    def certified(self, request: ModelRequest) -> Certificate:
        """With its forecast, in half of the time left. Ctrl-C during that keeps the assortment."""
        found = certify(self.sampler, request)
        if found.revenue is None or found.status == "interrupted":
            return found
        clock = Settings()
        rest = replace(request, time_limit=max(0.0, request.seconds - found.seconds) / 2)
        try:
            expected = forecast(self.model, self.products, found.assortment, rest)
        except KeyboardInterrupt:
            return replace(found, status="interrupted")
        return replace(found, forecast=expected, seconds=found.seconds + clock.elapsed)

    def as_solved(self, found: Certificate) -> Result | Certificate:
        """An exact answer as `solve` gives it. A sampled one is no `Result`, which has a proof."""
        if found.approach != "exact" or found.status == "sample_limit":
            return found
        status = "optimal" if found.status == "complete" else found.status
        figures = found.revenue, found.reach, found.upper_bound, found.gap, found.seconds
        method = "optimal stopping" if isinstance(self.closed_form, Chain) else "bnb"
        return Result(
            status, found.assortment, *figures, method, found.objective, message=found.message,
            alternatives=found.alternatives, shares=found.shares, revenues=found.revenues,
            forecast=found.forecast, frequency=found.frequency,
        )  # fmt: skip

    def compared(
        self,
        customers: Customers,
        names: Iterable[object],
        best: Result | Certificate,
        request: ModelRequest,
    ) -> Comparison:
        """The forecast of its `best` has the gain. Both are valued on the same customers."""
        current = customers.evaluate(names)
        if best.forecast is not None:
            change = current.assortment, best.assortment
            gaining = with_gain(best.forecast, self.model, self.products, change, request)
            best = replace(best, forecast=gaining)
        found = gathering.compared(self.products, current, best, request)
        if isinstance(best, Result) or found.gain is None:
            return found
        after, objective = customers.evaluate(best.assortment), request.objective
        return replace(found, gain=getattr(after, objective) - getattr(current, objective))


def summarize_model(products: Products, model: ChoiceModel) -> str:
    parts = [counted(len(products), "product")]
    if products.variants:
        versions = sum(map(len, products.variants.values()))
        parts[0] += f" ({versions:,} are versions of {len(products.variants):,}, one each at most)"
    inner = model.model if isinstance(model, RankCutoff) else model
    is_drawn = inner.replicates is not None and inner.replicates.posterior  # its classes are draws
    classes = 1 if is_drawn else len(getattr(inner, "shares", [1]))
    parts.append(f"customers from {model.source}" + f" in {classes:,} classes" * (classes > 1))
    if model.sales_only is not None and model.sales_only.market_share is not None:
        parts.append(f"a market share of {100 * model.sales_only.market_share:g}%")
    return ", ".join(parts)
