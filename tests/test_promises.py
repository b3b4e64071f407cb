"""Whatever a release offered or stored keeps working. See also pipeline/test_upgrading.py."""

import inspect
import json
from functools import reduce

import pytest
import typer.main
from released import observe
from support import ROOT

import assortium
from assortium.cli.main import app
from assortium.io.store import load_instance

RELEASED = ROOT / "tests" / "released"


def releases_with(name):
    found = sorted(path.parent for path in RELEASED.glob(f"*/{name}"))
    assert found, name
    return pytest.mark.parametrize("release", found, ids=lambda path: path.name)


def offered(release, part, file="surface.json"):
    return json.loads((release / file).read_text())[part]


@releases_with("surface.json")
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


@releases_with("surface.json")
def test_every_flag_is_still_taken(release):
    commands = typer.main.get_command(app).commands
    for name, flags in offered(release, "flags").items():
        taken = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert set(flags) <= taken, name


@releases_with("instance.npz")
def test_its_instance_opens_and_has_the_same_optimum(release):
    optimum = float((release / "instance-optimum.txt").read_text())
    instance = load_instance(release / "instance.npz")
    assert assortium.solve(instance, max_size=5).revenue == pytest.approx(optimum)


@releases_with("model.yaml")
def test_its_model_opens_and_its_sales_give_that_model(release):
    model = assortium.read_model(release / "model.yaml")
    fitted = assortium.fit(assortium.read_transactions(release / "sales.csv"))
    assert dict(zip(model.names, model.utilities, strict=True)) == pytest.approx(fitted.utilities)


@releases_with("classes.yaml")
def test_its_latent_class_model_opens_and_gives_the_same_advice(release):
    products = assortium.read_products(release / "bottles.csv")
    model = assortium.read_model(release / "classes.yaml")
    answer = assortium.optimize(products, model, max_size=3)
    assert answer.assortment == ["plastic-large@15", "steel-small@35", "steel-large@35"]
    assert answer.revenue == pytest.approx(8.663122990401892)


@releases_with("behaviour.json")
def test_every_json_key_is_still_printed(release, tmp_path):
    printed = observe.json_keys(tmp_path)
    for command, keys in offered(release, "json_keys", "behaviour.json").items():
        assert set(keys) - set(printed[command]) == set(), command


@releases_with("behaviour.json")
def test_a_seed_gives_the_sample_that_it_gave(release, tmp_path):
    drawn, recorded = observe.samples(tmp_path), offered(release, "samples", "behaviour.json")
    assert {name: drawn[name] for name in recorded} == recorded


@releases_with("behaviour.json")
def test_every_config_key_is_still_taken(release):
    recorded = offered(release, "config_keys", "behaviour.json")
    assert set(recorded) - set(observe.config_keys()) == set()


def test_an_instance_number_is_still_passed_over_without_a_pld_folder(shop):
    with pytest.warns(assortium.InputWarning, match="--instance goes with --pld"):
        instance = assortium.read(products="products.csv", rankings="rankings.csv", instance=2)
    assert len(instance.weights) == 4
