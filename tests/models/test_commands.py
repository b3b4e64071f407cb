"""`assortium fit` and `assortium optimize`, one after the other."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from assortium.cli.main import main
from assortium.experiments.steps.sales import fit_sales
from assortium.io.transactions import FitOptions

OPTIMIZE = "optimize --products products.csv --model model.yaml"


@pytest.fixture
def assortium(shop, capfd, monkeypatch):
    Path("sales.csv").write_text("product,count\ntea,500\ncoffee,300\njuice,200\n")

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["assortium", *line.split()])
        with pytest.raises(SystemExit, match=f"^{status}$"):
            main()
        return capfd.readouterr()

    return run


def test_sales_records_are_not_taken_at_face_value(assortium):
    said = assortium("fit --transactions sales.csv --output model.yaml").err
    assert "1,000 choices in 1 transaction, 3 products" in said and "--market-share" in said
    out, said = assortium(OPTIMIZE)
    assert said.count("--market-share") == 1 and "cannot be trusted" in out
    assert "If the market share is" in out and "80%" in out


def test_the_answer_is_shown_around_the_share_that_was_given(assortium):
    assortium("fit --transactions sales.csv --market-share 0.5 --output model.yaml")
    out, said = assortium(f"{OPTIMIZE} --json")
    found = json.loads(out)
    assert "warning" not in said and "a market share of 50%" in said
    assert [each["market_share"] for each in found["market_shares"]] == [0.2, 0.33, 0.5, 0.67, 0.8]
    assert found["market_shares"][2]["kept"] == pytest.approx(found["revenue"])
    assert found["revenue"] == pytest.approx(2.9 / 2)
    asked = json.loads(assortium(f"{OPTIMIZE} --market-shares 0.9 --json").out)["market_shares"]
    assert [each["assortment"] for each in asked] == [["juice"]]
    assert "market_shares" not in assortium(f"{OPTIMIZE} --market-shares none --json").out
    assert "between 0 and 1" in assortium(f"{OPTIMIZE} --market-shares 20", status=2).err


def test_a_survey_prices_a_products_file(assortium, survey):
    table = survey(np.random.default_rng(0), [-0.7, 0.5, 1.5, 2, 1]).drop(columns="size")
    table.to_csv("survey.csv", index=False)
    line = "fit --transactions survey.csv --attributes price,brand --output model.yaml"
    out = assortium(f"{line} --output-partworths worths.csv").out
    assert all(words in out for words in ("brand=b", "clustered by respondent", "240 held-out"))
    assert Path("worths.csv").read_text().startswith("respondent,price,a,b,c,no_purchase\n0,-0.")

    options = FitOptions(transactions="survey.csv", attributes=["price", "brand"])
    fit_sales(options.model_dump_json(), "same.yaml", "estimates.json")
    assert Path("same.yaml").read_text() == Path("model.yaml").read_text()

    rows = "".join(f"new,b,{price},{price}\n" for price in (1.5, 3, 4.5))
    Path("products.csv").write_text("product,brand,price,revenue\n" + rows)
    assert json.loads(assortium(f"{OPTIMIZE} --json").out)["assortment"] == ["new@3"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit --transactions sales.csv --output sales.csv", "also an input"),
        ("fit --transactions sales.csv --output-partworths w.csv", "--column respondent=HEADING"),
        ("fit --transactions sales.csv --classes 0-x", "a range such as 1-4"),
        ("optimize --model model.yaml", "either --products or --design"),
        ("optimize --model model.yaml --design design.yaml", "fit one with --attributes"),
        (f"{OPTIMIZE} --market-shares 0.2", "takes no market share"),
    ],
)
def test_refusals(assortium, line, message):
    Path("model.yaml").write_text("type: mnl\nutilities: [1, 2, 3]\n")
    assert message in assortium(line, status=2).err


def test_a_fit_answers_what_if(assortium):
    assortium("fit --transactions sales.csv --market-share 0.5 --output model.yaml")
    given = "--products products.csv --model model.yaml"
    for line in OPTIMIZE, f"evaluate {given} --assortment tea":
        out = assortium(line).out
        assert out.startswith("Forecast for the real market") and "fitted model only" in out
    found = json.loads(assortium(f"evaluate {given} --assortment tea --json").out)
    assert found["revenue"] == pytest.approx(2 / 3) == found["forecast"]["revenue"]
    assert found["best"]["forecast"]["gain_interval"][0] > 0
    sizes = json.loads(assortium(f"sweep {given} --sizes 1,2 --json").out)["results"]
    assert [each["forecast"]["interval"][0] < each["revenue"] for each in sizes] == [True, True]
    assert "95% interval" in assortium(f"sweep {given} --sizes 1").out
    assert "takes no --rankings" in assortium(f"sweep {given} --rankings rankings.csv", 2).err
