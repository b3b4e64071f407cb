"""A sweep over the types of `fit`."""

import pandas as pd
import pytest

import assortium


def test_each_type_gets_its_own_fit_and_row(study):
    assortium.copy_examples(study.folder)
    (study.folder / "config.yaml").write_text(
        "experiments:\n  shop: {data: sales, files: {products: products.csv}, budget: 2, "
        "tables: [coefficients, recommendation], validation_samples: 100, "
        "fit: {transactions: sales.csv, type: [logit, auto]}}"
    )
    study.run("tables")
    tables = study.folder / "results/default/tables"
    revenues = pd.read_csv(tables / "shop-recommendation.csv").set_index("model").revenue
    estimates = pd.read_csv(tables / "shop-coefficients.csv").set_index(["model", "coefficient"])
    for kind in "logit", "auto":
        fitted = assortium.fit(study.folder / "sales.csv", type=kind)
        best = assortium.optimize(study.folder / "products.csv", fitted.model, max_size=2)
        assert revenues[kind] == pytest.approx(best.revenue, rel=0.05)
        assert estimates.estimate[kind].to_dict() == pytest.approx(fitted.coefficients)
    assert "was kept, of these held-out" in (tables / "shop-coefficients.json").read_text()
