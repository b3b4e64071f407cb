import errno
import os
from pathlib import Path

import numpy as np
import pytest
from support import DATA, needs_data

import assortium
from assortium import InputError, read_constraints, solve
from assortium.io import store, writing
from assortium.io.files import Files
from assortium.io.options import PLD_FILES

WORTHS = "id,red,blue,low,high,none\n1,0.1,0.3,0.2,0,-1\n2,2,0,0,-1,0.5\n"
ATTRIBUTES = "attributes:\n  colour: [red, blue]\n  price: {low: 10, high: 20}\n"


def conjoint(design, worths=WORTHS):
    Path("worths.csv").write_text(worths)
    Path("design.yaml").write_text(design)
    return assortium.read(partworths="worths.csv", design="design.yaml")


def ranked(instance):
    starts, items = instance.rankings
    return [[instance.products.names[i] for i in row] for row in np.split(items, starts[1:-1])]


@pytest.mark.filterwarnings("ignore:.*not using the numeric columns")
def test_the_outside_option_is_the_best_of_no_purchase_and_competitors(shop):
    alone = conjoint(ATTRIBUTES + "no_purchase: none")
    assert alone.products.revenue.tolist() == [10, 20, 10, 20]
    assert ranked(alone) == [
        ["blue+low", "red+low", "blue+high", "red+high"],
        ["red+low", "red+high"],
    ]
    # 0.1 + 0.2 is a hair above 0.3 in floating point, but red+low only ties with the rival.
    rival = ATTRIBUTES + "competitors: [{colour: blue, price: high}]\n"
    assert ranked(conjoint(rival)) == [["blue+low"], ["red+low", "red+high", "blue+low"]]
    assert ranked(conjoint(rival + "no_purchase: none")) == [["blue+low"], ["red+low", "red+high"]]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (ATTRIBUTES, "design.yaml: give 'no_purchase'"),
        (ATTRIBUTES + "no_purchase: nome", "worths.csv: there is no column 'nome'"),
        (
            ATTRIBUTES + "competitors: [[red, blue]]",
            r"line 4, key competitors\[1\]: give one level",
        ),
        (
            ATTRIBUTES.replace("20", "twenty") + "no_purchase: none",
            "line 3, key attributes.price.high",
        ),
        (
            ATTRIBUTES.replace("blue", "red"),
            "line 2, key attributes.colour: a level is listed twice",
        ),
        (
            "no_purchase: none\nattributes:\n"
            + "".join(f"  a{n}: [x{n}, y{n}]\n" for n in range(60)),
            "combinations of levels are more than the limit",
        ),
    ],
)
def test_faults_in_designs(design, message, shop):
    with pytest.raises(InputError, match=message):
        conjoint(design)


@needs_data("cbc/design-small.yaml")
@pytest.mark.filterwarnings("ignore:.*not using the numeric columns")
def test_the_real_respondents():
    instance = assortium.read(
        partworths=DATA / "cbc/partworths.csv", design=DATA / "cbc/design-small.yaml"
    )
    optima = [solve(instance, max_size=size).revenue for size in (1, 2)]
    assert optima == pytest.approx([224.792, 244.134762], abs=1e-6)


def test_pld_folder(shop):
    Path("revenues_mat.csv").write_text("1,2\n5,7\n")
    Path("lambda_mat.csv").write_text(".5,.5\n.25,.75\n")
    Path("orderings_mat.csv").write_text("1,2,3\n1,2,3\n2.0,3.0,1.0\n3,1,2\n")
    second = assortium.read(pld=".", instance=2)
    assert ranked(second) == [["2"], []] and solve(second).revenue == 7 * 0.25
    with pytest.raises(InputError, match="no instance 3"):
        assortium.read(pld=".", instance=3)
    Path("orderings_mat.csv").write_text("1,2,3\n1,1,3\n")
    with pytest.raises(InputError, match=r"orderings_mat\.csv, row 2: an ordering must list"):
        assortium.read(pld=".")


def test_a_configs_files(shop):
    Path("own.csv").write_text("wgt,tea,coffee,juice\n3,1,2,\n1,,2,1\n")
    keys = {"products": "products.csv", "ranks": "own.csv", "column": {"weight": "wgt"}}
    files = Files(**keys, cutoff="1")
    assert len({files, Files.model_validate_json(files.model_dump_json())}) == 1
    assert files.paths() == ["products.csv", "own.csv"]
    assert files.read().evaluate(["tea", "coffee"]).revenue == 1.5
    assert Files(pld=".").paths() == list(PLD_FILES)
    with pytest.raises(InputError, match="give one instance"):
        Files(products="products.csv").check()
    for fault in ({"ranks": "absent.csv"}, {"cutoff": 0}, {"choice": "probit"}, {"column": "x"}):
        with pytest.raises(ValueError, match=next(iter(fault))):
            Files(**keys | fault)


def test_names_in_yaml_stay_text(shop):
    text = "include: [007, NO, 1e3, 1.10]\nexclude:\nlimits:\n\t- {sum:\xa0width, max: 1e2}\n"
    Path("rules.yaml").write_bytes(text.encode("utf-16"))
    rules = read_constraints("rules.yaml")
    assert (rules.include, rules.exclude, rules.limits[0].max) == (
        ["007", "NO", "1e3", "1.10"],
        [],
        100,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("includes: [a]", "line 1, key includes: unknown key .did you mean 'include'"),
        ("include: [a]\ninclude: [b]", "line 2, key include: this key is given twice"),
        ("limits:\n- {sum: a}", r"line 2, key limits\[1\]: a limit needs 'min'"),
        ("limits:\n- sum: a\n  max: 1,5", r"line 3, key limits\[1\].max"),
        ("limits: [{sum: a, count_by: b, max: 1}]", "exactly one of"),
        ("include: [a", "line 1, column 12"),
        ("include: [“a”]", "curly quotes"),
        ("include: &loop [*loop]", "refers to itself"),
        ("# nothing", "the file is empty"),
        ("limits:\n\t- sum: a\n    max: 1", "line 2: indented with a tab"),
        ("- a", "expected lines of the form"),
    ],
)
def test_faults_in_constraints(text, message, shop):
    Path("rules.yaml").write_text(text)
    with pytest.raises(InputError, match=f"rules.yaml.*{message}"):
        read_constraints("rules.yaml")


def test_stored_files_round_trip_and_notice_damage(shop):
    instance = assortium.read(products="products.csv", rankings="rankings.csv")
    store.save_instance("instance.npz", instance)
    store.save_record("record.json", solve(instance).to_dict())
    loaded = store.load_instance("instance.npz")
    assert ranked(loaded) == ranked(instance) and loaded.products.amounts("width").tolist() == [
        1,
        2,
        3,
    ]
    assert store.load_record("record.json")["assortment"] == ["tea", "juice"]
    for path, load in (
        (Path("instance.npz"), store.load_instance),
        (Path("record.json"), store.load_record),
    ):
        path.write_bytes(path.read_bytes()[:100])
        with pytest.raises(InputError, match=f"{path}: the file is cut short"):
            load(path)


def test_a_full_disk_leaves_the_old_file_and_no_draft(shop, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = {path: path.read_bytes() for path in shop.iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"products\.csv: cannot write it: No space left"):
        writing.write_atomically("products.csv", "new")
    assert {path: path.read_bytes() for path in shop.iterdir()} == before


def test_names_stay_text_in_a_spreadsheet(shop):
    writing.write_csv("out.csv", [["=1+1", "@x", "-a", -1.5, "tea"]])
    assert Path("out.csv").read_text(encoding="utf-8-sig") == "'=1+1,'@x,'-a,-1.5,tea\n"
