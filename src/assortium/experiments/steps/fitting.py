"""Steps 1 to 3 of the paper's generator."""

import warnings

import numpy as np

from assortium.api.fit import fit_mnl
from assortium.errors import InputWarning
from assortium.experiments.generator import assign_revenues, simulate_transactions
from assortium.experiments.paths import Variant
from assortium.experiments.records import FittedModel
from assortium.saa.sampling import stream


def fit_synthetic_model(
    products: int, ground_truth: int, variant: Variant, replication: int, model: str
) -> None:
    """Let a random ground truth shop, fit an MNL to its purchases, and assign revenues."""
    seed, transactions = variant.seed, variant.transactions
    name = f"N{products}-M{ground_truth}-T{transactions}-seed{seed}-rep{replication}"
    rng = stream(seed, "transactions", name)
    visits = simulate_transactions(rng, products, ground_truth, transactions, variant.inclusion)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the tables say it
        fitted = fit_mnl(visits)
    estimates = np.array(list(fitted.utilities.values()))
    utilities, revenue = assign_revenues(
        stream(seed, "revenues", name), estimates, variant.max_revenue
    )
    FittedModel(
        name,
        seed,
        dict(zip(fitted.utilities, utilities.tolist(), strict=True)),
        dict(zip(fitted.utilities, revenue.tolist(), strict=True)),
        fitted.converged,
        len(fitted.never_chosen),
        len(fitted.always_chosen),
    ).save(model)
