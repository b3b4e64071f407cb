"""What each rule does. A job is a function of its spec and its output path.

Heavy libraries are imported inside the jobs that need them: a run starts hundreds of interpreters.
"""

from pathlib import Path
from typing import Any

import numpy as np

from assortium.experiments.provenance import processor
from assortium.io.store import (
    load_arrays,
    load_instance,
    load_record,
    save_arrays,
    save_instance,
    save_record,
)
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.saa.sampling import Sampler, stream

Spec = dict[str, Any]


def compile_kernels(spec: Spec, output: str) -> None:
    from assortium.solvers.methods import load_method

    for method in ("bnb", "abd", "bd"):
        load_method(method, "highs")
    save_record(output, spec)


def download(spec: Spec, output: str) -> None:
    from assortium.experiments.toubia import BLOB_IDS, ensure_files

    ensure_files(Path(spec["folder"]), spec["url"])
    save_record(output, {"verified": BLOB_IDS})


def generate(spec: Spec, output: str) -> None:
    from assortium.experiments.generator import simulate_transactions

    rng = stream(spec["seed"], "transactions", spec["name"])
    data = simulate_transactions(rng, spec["products"], spec["ground_truth"], spec["transactions"])
    offers = {"starts": data.offered.indptr, "items": data.offered.indices.astype(np.int16)}
    save_arrays(output, products=spec["products"], bought=data.bought.astype(np.int16), **offers)


def fit(spec: Spec, output: str) -> None:
    from scipy import sparse

    from assortium.choice.estimation import fit_mnl
    from assortium.choice.transactions import Transactions
    from assortium.experiments.generator import assign_revenues, product_names

    arrays = load_arrays(spec["transactions"])
    names, bought = product_names(int(arrays["products"])), arrays["bought"].astype(np.int64)
    offers = np.ones(len(arrays["items"])), arrays["items"], arrays["starts"]
    fitted = fit_mnl(
        Transactions(names, sparse.csr_array(offers, shape=(len(bought), len(names))), bought)
    )
    rng = stream(spec["seed"], "revenues", spec["name"])
    utilities, revenue = assign_revenues(rng, np.array(list(fitted.utilities.values())))
    record = {
        "utilities": dict(zip(names, utilities.tolist(), strict=True)),
        "revenue": dict(zip(names, revenue.tolist(), strict=True)),
        "converged": fitted.converged,
        "never_chosen": len(fitted.never_chosen),
        "always_chosen": len(fitted.always_chosen),
    }
    save_record(output, record)


def _sampler(spec: Spec) -> Sampler:
    from assortium.choice.logit import MNL
    from assortium.choice.model import ChoiceModel, RankCutoff

    model: ChoiceModel
    if spec["data"] == "synthetic":
        record = load_record(spec["fitted"])
        products, model = Products.of(record["revenue"]), MNL(record["utilities"])
    else:
        from assortium.io.documents import Document
        from assortium.io.instances import read_products
        from assortium.io.models import build_model, read_model

        files, given = dict(spec["files"]), spec["model"]
        products = read_products(files.pop("products"), **files)
        model = (
            read_model(given)
            if isinstance(given, str)
            else build_model(Document("the config's model", given), Path())
        )
    return Sampler(products, RankCutoff(model, spec["cutoff"]) if spec["cutoff"] else model)


def make_instance(spec: Spec) -> Instance:
    if spec["data"] == "files":
        from assortium.io.instances import read

        return read(**spec["files"])
    if spec["data"] == "bags":
        from assortium.experiments.generator import simulated_bags

        return simulated_bags(stream(spec["seed"], "bags"), spec["respondents"], spec["features"])
    rng = stream(spec["seed"], "training", spec["name"], spec["samples"], spec["cutoff"])
    return _sampler(spec).instance(rng, spec["samples"])


def sample(spec: Spec, output: str) -> None:
    save_instance(output, make_instance(spec))


def measure(spec: Spec, output: str) -> None:
    """The formulations' sizes, and how often each product is preferred to no purchase."""
    from assortium.solvers.formulations.base import Scaled
    from assortium.solvers.formulations.direct import SIZES

    instance = make_instance(spec)
    rankings, data = instance.rankings, Scaled.of(instance)
    shares = np.bincount(rankings.items, instance.weights[rankings.owners], len(instance.products))
    sizes = {name: count(data)._asdict() for name, count in SIZES.items()}
    save_record(output, {**sizes, "shares": shares.tolist()})


def _solver_options(spec: Spec) -> Spec:
    if spec["constraints"] is None:
        return dict(spec["options"])
    from assortium.io.rules import read_constraints

    return {**spec["options"], "constraints": read_constraints(spec["constraints"])}


def _solved(instance: Instance, spec: Spec) -> Spec:
    from assortium.solvers.solve import solve as run_solver

    result = run_solver(instance, **_solver_options(spec))
    if result.status == "interrupted":
        raise KeyboardInterrupt  # saved, it would pass for a finished job
    facts = {
        "problem": spec["problem"],
        "threads": spec["options"]["threads"],
        "processor": processor(),
    }
    sizes = {"products": len(instance.products), "customers": len(instance.weights)}
    return {**result.to_dict(), **facts, **sizes}


def solve(spec: Spec, output: str) -> None:
    save_record(output, _solved(load_instance(spec["sample"]), spec))


def relax(spec: Spec, output: str) -> None:
    from assortium.solvers.solve import linear_relaxation

    options = _solver_options(spec)
    del options["seed"]
    save_record(output, {"bound": linear_relaxation(load_instance(spec["sample"]), **options)})


def evaluate(spec: Spec, output: str) -> None:
    rng = stream(spec["seed"], "validation", spec["name"], spec["cutoff"])
    validation = _sampler(spec).instance(rng, spec["validation_samples"])
    save_record(output, validation.evaluate(load_record(spec["solve"])["assortment"]).to_dict())


def cross_validate(spec: Spec, output: str) -> None:
    from assortium.saa.cross_validation import split

    instance, folds = load_instance(spec["sample"]), []
    for fold in range(1, spec["folds"] + 1):
        rng = stream(spec["options"]["seed"], "folds", spec["repeat"])
        training, held_out = split(instance, spec["folds"], fold, rng)
        record = _solved(training, spec)
        folds.append({**record, "held_out": held_out.evaluate(record["assortment"]).revenue})
    save_record(output, {"folds": folds})
