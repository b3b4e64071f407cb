"""Whatever a release offered or stored keeps working."""

import inspect
import json
import shutil
from functools import reduce

import pytest
import typer.main
from support import ROOT

import assortium
from assortium.cli.main import app
from assortium.io.store import load_instance

RELEASES = sorted((ROOT.parent / "shared" / "released").glob("*/"))
pytestmark = pytest.mark.parametrize(
    "release",
    RELEASES or [pytest.param(None, marks=pytest.mark.skip("../shared/released is absent"))],
    ids=lambda path: getattr(path, "name", "none"),
)


def offered(release, part):
    return json.loads((release / "surface.json").read_text())[part]


def test_every_name_takes_the_calls_that_it_took(release):
    for name, parameters in offered(release, "python").items():
        owner, *member = name.split(".")
        fields = getattr(getattr(assortium, owner), "__dataclass_fields__", {})
        if member and member[0] in fields:
            continue
        found = reduce(getattr, name.split("."), assortium)
        if not parameters:
            continue
        signature = inspect.signature(found)
        plain = [each for each in parameters if not each[1].startswith("VAR")]
        by_place = [each[0] for each in plain if each[1] != "KEYWORD_ONLY"]
        assert list(signature.parameters)[: len(by_place)] == by_place, name
        signature.bind(*by_place, **{each[0]: 0 for each in plain if each[0] not in by_place})
        signature.bind(**{each[0]: 0 for each in plain if each[2]})


def test_every_flag_is_still_taken(release):
    commands = typer.main.get_command(app).commands
    for name, flags in offered(release, "flags").items():
        taken = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert set(flags) <= taken, name


def test_its_instance_opens_and_has_the_same_optimum(release):
    optimum = float((release / "instance-optimum.txt").read_text())
    instance = load_instance(release / "instance.npz")
    assert assortium.solve(instance, max_size=5).revenue == pytest.approx(optimum)


def test_its_model_opens_and_its_sales_give_that_model(release):
    model = assortium.read_model(release / "model.yaml")
    fitted = assortium.fit(assortium.read_transactions(release / "sales.csv"))
    assert dict(zip(model.names, model.utilities, strict=True)) == pytest.approx(fitted.utilities)


def test_its_config_runs(release, study):
    shutil.copy(release / "test.yaml", study.folder / "released.yaml")
    study.run("--configfile", "released.yaml")
    assert len(list(study.folder.glob("results/test/tables/*.csv"))) >= 15
    assert (study.folder / "report/test/index.html").exists()


def test_an_instance_number_is_still_passed_over_without_a_pld_folder(release, shop):
    with pytest.warns(assortium.InputWarning, match="--instance goes with --pld"):
        instance = assortium.read(products="products.csv", rankings="rankings.csv", instance=2)
    assert len(instance.weights) == 4
