"""What goes wrong in a fit, in plain words."""

import numpy as np
from scipy.linalg import lapack

from assortium.errors import InputError, listed
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.terms import Terms
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels

DEPENDENT = 1e-10  # the share of a term's variance that the terms before it leave unexplained
FEW_CLUSTERS, FEW_LEAVERS = 20, 0.01

NO_CONVERGENCE = (
    "the fit did not converge, so its numbers are not the best ones; "
    "try fewer attributes or classes, and look for extreme values in the data"
)
# In these, {} stands for a list of names.
POSITIVE_PRICE = (
    "the price coefficient is positive ({}): customers seem to like paying "
    "more, so the highest price will always look best; add the attributes that make dear "
    "products better, or 'product', and check whether prices were raised when demand was high"
)
SEPARATION = (
    "separation: {} predict some choices perfectly, so there is no finite "
    "estimate, and the numbers shown only mark where the search stopped; merge or drop the "
    "levels that are always or never chosen, or add data"
)
NOT_IDENTIFIED = (
    "the data does not settle {}: other values fit as well; use fewer classes, "
    "or name the column that ties a person's choices together with --column respondent=HEADING"
)
NEVER_CHOSEN = (
    "never chosen, so held at a very low utility with no standard error: {}; "
    "only more data can say how low it is"
)
ALWAYS_CHOSEN = (
    "never passed over for no purchase, so held at a very high utility: {}; the "
    "model has everybody buy these, so add records of customers who saw them and left"
)
NOT_COMPARED = (
    "{} never both won and lost against the other products, so their utilities "
    "are arbitrary; add transactions that offer them together, or leave them out"
)


def refuse_single_offers(choices: Choices) -> None:
    if not choices.no_purchases and choices.sizes.max() < 2:
        raise InputError(
            f"{choices.source}: every transaction holds only the product that was bought, which "
            "says nothing of preferences; add a row for each other product that was on offer, or "
            "give --shelf all if every product always was"
        )


def refuse_collinearity(choices: Choices, terms: Terms, data: Contrasts) -> None:
    """To drop a term silently would give the others a meaning that nobody asked for."""
    even = data.predict(np.zeros(len(terms))).chances
    information = data.information(even, data.frequency * data.weight)
    size = np.sqrt(np.maximum(np.diag(information), 0))
    if not size.all():
        attribute, level = terms.list[int(np.argmin(size))]
        subject = repr(attribute) if level is None else f"the {attribute} {level!r}"
        cause = "is 0 throughout" if choices.no_purchases else "never differs within a transaction"
        raise InputError(
            f"{choices.source}: {subject} {cause}, so its effect on choice cannot be estimated; "
            "leave it out of --attributes"
        )
    correlation = information / size / size[:, None]
    factor, failed = lapack.dpotrf(correlation + DEPENDENT / 1e3 * np.eye(len(size)))
    unexplained = np.diag(factor) ** 2
    unexplained[failed - 1 if failed else len(size) :] = 0
    if (unexplained < DEPENDENT).any():
        first = int(np.argmax(unexplained < DEPENDENT))
        recipe = np.linalg.solve(correlation[:first, :first], correlation[:first, first])
        others = (terms.list[term].name for term in np.flatnonzero(np.abs(recipe) > 1e-6))
        raise InputError(
            f"{choices.source}: the attributes are collinear: {terms.list[first].name!r} follows "
            f"from {listed(others)}, so their effects cannot be told apart; "
            "leave one of these attributes out"
        )


def data_warnings(choices: Choices) -> list[str]:
    found = []
    if 0 < choices.no_purchases < FEW_LEAVERS * (total := choices.outcomes.count.sum()):
        found.append(
            f"only {choices.no_purchases:,.0f} of {total:,.0f} customers bought nothing, so the "
            "model has nearly everybody buy at any price; if those are skipped questions or gaps "
            "in sales records, drop them and give --market-share"
        )
    if 1 < choices.cluster_count < FEW_CLUSTERS:
        kind = "periods" if choices.respondent is None else "respondents"
        found.append(
            f"standard errors clustered on only {choices.cluster_count} {kind} are rough; "
            "read them as a guide"
        )
    return found


def missing_constant(choices: Choices, terms: Terms) -> list[str]:
    columns = terms.columns.values()
    if not choices.no_purchases or any(isinstance(c, Levels) or not np.ptp(c) for c in columns):
        return []
    return [
        "no term says how appealing buying is in itself, so the other coefficients must make up "
        f"for it; add {CONSTANT!r} or {PRODUCT!r} to --attributes"
    ]
