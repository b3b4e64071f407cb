"""What the installed library does that a later release must do too.

`python tests/released/observe.py FOLDER` writes it to FOLDER/behaviour.json.
"""

import contextlib
import io
import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

import assortium
from assortium.cli.main import app
from assortium.experiments.config import Config

MODELS = yaml.safe_load(Path(__file__).with_name("models.yaml").read_text())
RANKED = "--products products.csv --rankings rankings.csv"
COMMANDS = [  # on the files of `assortium examples`, in this order
    f"solve {RANKED} --max-size 3",
    f"solve {RANKED} --constraints rules.yaml --alternatives 2 --explain --folds 2",
    "solve --partworths partworths.csv --design design.yaml --max-size 2 --choice logit",
    f"evaluate {RANKED} --assortment water",
    f"sweep {RANKED} --sizes 1-2",
    "fit --transactions sales.csv --output model.yaml",
    "optimize --products products.csv --model model.yaml --max-size 2",
    "optimize --products products.csv --model model.yaml --max-size 2 --samples 20 "
    "--replications 2 --test-samples 100",
]


def key_paths(value, prefix=""):
    """Each key of nested maps and lists, such as `alternatives.revenue`."""
    if isinstance(value, list):
        return set().union(*(key_paths(each, prefix) for each in value))
    found = set()
    for key, each in value.items() if isinstance(value, dict) else ():
        found |= {prefix + key, *key_paths(each, f"{prefix}{key}.")}
    return found


def json_keys(folder):
    assortium.copy_examples(folder)
    keys = {}
    for command in COMMANDS:
        with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
            app([*command.split(), "--json"], standalone_mode=False)
        keys[command] = sorted(key_paths(json.loads(printed.getvalue())))
    return keys


def samples(folder):
    """Forty customers of each model, as `tea>juice|coffee||...`."""
    names = ["tea", "coffee", "juice"]
    products = pd.DataFrame({"product": names, "revenue": [2, 3, 5], "width": [1, 2, 3]})
    drawn = {}
    for name, model in MODELS.items():
        (folder / f"{name}.json").write_text(json.dumps(model))
        instance = assortium.sample(
            products, assortium.read_model(folder / f"{name}.json"), 40, seed=7
        )
        starts, items = instance.rankings
        rankings = (items[starts[k] : starts[k + 1]] for k in range(len(starts) - 1))
        drawn[name] = "|".join(">".join(names[item] for item in each) for each in rankings)
    return drawn


def config_keys():
    """Each key of the pipeline's config, such as `experiments.cases.budget`."""
    schema = Config.model_json_schema(mode="serialization")

    def below(node, prefix):
        if "$ref" in node:
            yield from below(schema["$defs"][node["$ref"].rpartition("/")[2]], prefix)
        for key, each in node.get("properties", {}).items():
            yield prefix + key
            yield from below(each, f"{prefix}{key}.")
        for each in (*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")):
            if isinstance(each, dict):
                yield from below(each, prefix)

    return sorted(set(below(schema, "")))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        observed = {
            "json_keys": json_keys(Path(scratch)),
            "samples": samples(Path(scratch)),
            "config_keys": config_keys(),
        }
    Path(sys.argv[1], "behaviour.json").write_text(json.dumps(observed, indent=1) + "\n")
