"""Reach surveys as their tools export them. Each hint is followed to the right answer."""

# ruff: noqa: E501  (a file on one line is easier to compare with the next)

import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import InputError, InputWarning
from assortium.io.checks import CHECKS
from assortium.io.files import Files
from assortium.io.store import load_instance, save_instance
from assortium.problem.summary import headcount
from assortium.saa.cross_validation import split

pytestmark = [pytest.mark.usefixtures("shop"), pytest.mark.filterwarnings("error")]

LIKED = ["tea juice", "coffee", "", "tea coffee"]


def qualtrics(codes, questions, *rows):
    ids = ",".join(f'"{{""ImportId"":""{code}""}}"' for code in codes.split(","))
    return "\n".join([codes, questions, ids, *rows])


def grid(yes, no, header="id,tea,coffee,juice", extra=("",) * 4):
    """`LIKED`, written with these cells."""
    rows = (
        ",".join(
            [str(at + 1), *(yes if each in row else no for each in ("tea", "coffee", "juice"))]
        )
        + extra[at]
        for at, row in enumerate(LIKED)
    )
    return "\n".join([header, *rows])


def read(text, kind="utilities", **options):
    Path("file.csv").write_text(text, encoding="utf-8")
    return assortium.read(**{kind: "file.csv", **options})


def liked(instance):
    starts, items = instance.rankings
    rows = np.split(items, starts[1:-1])
    return [{instance.products.names[item] for item in row} for row in rows]


def sets(rows):
    return [set(row.split()) for row in rows]


def advised(message):
    """The first flag that a message advises, as keywords."""
    flag, value = re.search(
        r"--(items|codes|missing|column|scale) ('.*?'|[^\s;]+)", message
    ).groups()
    return {
        flag: float(value.rstrip(",")) if flag == "scale" else shlex.split(value)[0].rstrip(",")
    }


ASKED = "Which? - tea,Which? - coffee,Which? - juice"
GENDER = "What is your gender? - Selected Choice,What is your gender? - Other - Text"
TWO_ROWS = grid(
    "1",
    "0",
    f"ResponseId,Q1_1,Q1_2,Q1_3,Q2,Q2_4_TEXT\nResponse ID,{ASKED},{GENDER}",
    [",1,", ",2,", ",4,mine", ",1,"],
)
ONE_CELL = ['1,"tea,juice"', "2,coffee", "3,", '4,"coffee,tea"']
NAMES = "1=tea,2=coffee,3=juice"
ORDINARY = {
    "two header rows": (TWO_ROWS, {}),
    "two header rows, no ids": (TWO_ROWS.replace("ResponseId", "Q0").replace("Response ID", "Row"), {}),
    "yes and no": (grid("1", "2"), {"codes": "1=yes,2=no"}),
    "codes in a dict": (grid("1.0", "2"), {"codes": {1: "Yes", 2: False}}),
    "another language": (grid("Ja", "Nein"), {"codes": ["ja=yes", "nein=no"]}),
    "commas in codes": (grid('"Yes, surely"', '"No, never"'), {"codes": "Yes, surely=yes,No, never=no"}),
    "two phrases": (grid("Would buy", "Would not buy"), {}),
    "numbered words": (grid("5 - Very likely", "2"), {"threshold": 4}),
    "numbers after words": (grid("Likely (4)", "Unsure (3)"), {"threshold": 4}),
    "seen but not ticked": (grid("1", "-99"), {"missing": -99}),
    "do not know": (grid("1", "Unsure"), {"missing": "9, unsure"}),
    "a fit statistic": (grid("1", "0", "id,tea,coffee,juice,RLH", [",.5", ",.5", ",.7", ",.4"]), {}),
    "none of these": (grid("1", "0", "id,tea,coffee,juice,None of the above", [",0", ",0", ",1", ",0"]), {}),
    "some columns": (grid("1", "0", "id,tea,coffee,juice,urban", [",1"] * 4), {"items": "tea,COFFEE,j*"}),
    "all but one": (grid("1", "0", "id,tea,coffee,juice,urban", [",1"] * 4), {"items": "!urban"}),
    "a question's code": (TWO_ROWS, {"items": "Q1"}),
    "own numbers": ("id,tea,coffee,juice\n1,1,,3\n2,,2,\n3,,,\n4,1,2,", {}),
    "Decipher": ("id,tea,coffee,juice\n1,tea,NO TO: coffee,juice\n2,NO TO: tea,coffee,NO TO: juice\n3,NO TO: tea,NO TO: coffee,NO TO: juice\n4,tea,coffee,NO TO: juice", {}),
    "one cell": (qualtrics("ResponseId,Q1", "Response ID,Which?", *ONE_CELL), {}),
    "one cell, two header rows": ("\n".join(["ResponseId,Q1", "Response ID,Which?", *ONE_CELL]), {}),
    "one cell of codes": (qualtrics("ResponseId,Q1,Q2", "Response ID,Which?,Age", '1,"1,3",30', "2,2,41", "3,,52", '4,"2,1",63'), {"codes": NAMES, "items": "Q1"}),
    "codes beside other questions": (qualtrics("ResponseId,Q_RecaptchaScore,Q1,Q2,Q3,Q4_First Click,Q4_Last Click", "Response ID,Q_RecaptchaScore,Age,Which?,Gender,Timing - First Click,Timing - Last Click", '1,0.9,30,"1,3",1,2.5,3', "2,1,41,2,2,1,4", "3,1,52,,1,1,2", '4,0.7,63,"2,1",2,3,4'), {"codes": NAMES}),
    "LimeSurvey": (grid("Y", "", "id,tea,coffee,juice,lastpage,seed", [",2,11", ",2,75", ",2,13", ",2,40"]), {}),
    "Google Forms": ('Timestamp,Town,Which?\n1/2/2026,"Ely, UK","tea, juice"\n1/3/2026,"Hull, UK",coffee\n1/4/2026,,None of these\n1/5/2026,,"Coffee, tea"', {}),
    "Microsoft Forms": ("ID,Which?\n1,tea;juice;\n2,coffee;\n3,\n4,coffee;tea;", {}),
    "names under codes": ("id,Q5_1,Q5_2,Q5_3\n1,tea,,juice\n2,,coffee,\n3,,,\n4,tea,coffee,", {}),
    "mentions": ("id,m1,m2\n1,3,1\n2,2,99\n3,99,99\n4,1,2", {"codes": NAMES, "missing": 99}),
}  # fmt: skip


@pytest.mark.parametrize("products", [None, "products.csv"])
@pytest.mark.parametrize("name", ORDINARY)
def test_exports_are_read_without_a_word(name, products):
    text, options = ORDINARY[name]
    assert liked(read(text, products=products, **options)) == sets(LIKED)


RATED = "id,tea,coffee,juice\n1,5,9,4\n2,1,5,9\n3,9,2,99\n4,4,4,3"
FROM_THE_TOP = grid("1 - Would buy", "3 - Would not buy")
HINTS = {
    "yes_and_no_codes": (grid("1", "2"), {}),
    "codes_for_no_answer": (RATED, {"threshold": 4}),
    "seen but not ticked": (grid("1", "-99").replace("3,-99,-99,-99", "3,,,"), {}),
    "scale_from_the_top": (FROM_THE_TOP, {"threshold": 3}),
    "unlike_columns": (grid("1", "0", "id,tea,coffee,juice,age", [",41", ",20", ",33", ",70"]), {}),
    "catch_all_items": (grid("1", "0", "id,tea,coffee,juice,Other", [",0", ",0", ",1", ",0"]), {}),
    "anchor": (grid("2.5", "0.5", "id,tea,coffee,juice,Anchor", [",1.5"] * 4), {}),
    "ranks_past_the_last": ("id,tea,coffee,juice\n1,1,99,2\n2,99,1,99\n3,99,99,99\n4,1,2,99", {"kind": "ranks"}),
    "a scale in words": ("id,tea,coffee,juice\n1,Surely,Not at all,Likely\n2,Unlikely,Surely,Unlikely\n3,Not at all,Unlikely,Unlikely\n4,Likely,Likely,Not at all", {}),
    "a code that was left out": (grid("1", "2").replace("3,2,2,2", "3,8,2,2"), {"codes": "1=yes,2=no"}),
    "a word among ticks": (grid("yes", "no").replace("3,no", "3,maybe"), {"products": "products.csv"}),
    "a multiple choice beside numbers": ('id,age,cups,Which?\n1,30,2,"tea,juice"\n2,31,1,coffee\n3,35,0,\n4,32,2,"coffee,tea"', {}),
}  # fmt: skip


@pytest.mark.parametrize("name", HINTS)
def test_a_hint_leads_to_the_right_answer(name):
    text, options = HINTS[name]
    with pytest.raises((InputWarning, InputError)) as caught:
        read(text, **options)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*rank no product")
        assert liked(read(text, **options | advised(str(caught.value)))) == sets(LIKED)


def test_every_check_has_its_case():
    cases = Path(__file__).read_text()
    assert [check for check, _ in CHECKS if cases.count(check.__name__) == 0] == []


def test_columns_beside_a_question():
    text = grid("1", "0", "id,Q5_1,Q5_2,Q5_3,urban", [",1"] * 4)
    with pytest.raises(InputWarning, match="taking 'urban'") as caught:
        read(text)
    assert liked(read(text, **advised(str(caught.value))))[0] == {"Q5_1", "Q5_3"}


def test_ones_and_twos_are_not_told_to_take_a_threshold():
    with pytest.warns(InputWarning) as caught:
        read(grid("1", "2"))
    assert len(caught) == 1 and "--threshold" not in str(caught[0].message)


def test_ranks_as_utilities():
    text = "id,tea,coffee,juice\n1,1,3,2\n2,2,1,3"
    with pytest.raises(InputWarning, match="as --ranks"):
        read(text, cutoff=1)
    assert liked(read(text, "ranks", cutoff=1)) == [{"tea"}, {"coffee"}]


@pytest.mark.parametrize(
    ("check", "kind", "rows"),
    [
        ("unfinished_responses", "utilities", ["1,1,1,,", "2,1,,1,", "3,0,,,"]),
        ("skipped_answers", "utilities", ["1,1,1,0,0", "2,1,0,1,0", "3,1,,,"]),
        ("skipped_rankings", "ranks", ["1,1,1,,", "2,1,,1,", "3,1,,,"]),
    ],
)
def test_those_who_never_saw_the_question(check, kind, rows):
    header = "Timestamp,Finished,tea,coffee,juice"
    with pytest.raises(InputWarning, match="delete the rows of"):
        read("\n".join([header, *rows]), kind)
    assert liked(read("\n".join([header, *rows[:2]]), kind)) == [{"tea"}, {"coffee"}]


@pytest.mark.parametrize("kind", ["ranks", "utilities"])
def test_best_and_worst_are_sent_to_fit(kind):
    asked = ASKED.replace("Which?", "Pick the worst and the best")
    text = qualtrics("ResponseId,Q1_1,Q1_2,Q1_3", f"Response ID,{asked}", "a,2,,1", "b,,2,1")
    advice = "assortium fit --transactions file.csv --codes 1=worst,2=best"
    with pytest.raises((InputWarning, InputError), match=advice):
        read(text, kind)
    with pytest.raises(InputError, match=advice):
        read(text, kind, codes="1=worst,2=best")
    with pytest.raises(InputError, match="assortium fit"):
        read(text.replace(",2", ",Best").replace(",1", ",Worst"), kind)


def test_shares_as_utilities():
    raw = pd.DataFrame({"tea": [1.0, -1.0], "coffee": [0.0, 2.0], "juice": [-1.0, 0.5]})
    shares = np.exp(raw).div(np.exp(raw).sum(axis=1), axis=0) * 100
    with pytest.raises(InputWarning, match="their logarithms"):
        assortium.read(utilities=shares, choice="logit")
    found = assortium.read(utilities=np.log(shares), choice="logit").utilities
    assert np.diff(found) == pytest.approx(np.diff(raw))


def test_rescaled_utilities():
    design = {"no_purchase": "none", "attributes": {"style": ["a", "b"], "size": ["s", "l"]}}
    text = "id,a,b,s,l,none\n1,30,-30,70,-70,100\n2,-40,40,60,-60,90"
    with pytest.raises(InputWarning, match="look rescaled") as caught:
        read(text, "partworths", design=design, choice="logit")
    scale = float(re.search(r"--scale ([\d.]+)", str(caught.value))[1])
    market = read(text, "partworths", design=design, choice="logit", scale=scale)
    assert 0.5 < market.evaluate(["b+s"]).reach / 0.5 < 0.9  # neither all nor nothing
    assert liked(read(text, "partworths", design=design)) == [set(), {"b+s"}]


@pytest.mark.parametrize("status", [("Survey Preview", "Spam", "IP Address"), ("1", "8", "0")])
def test_previews_and_spam_are_no_customers(status):
    rows = [
        f"{each},{ticks}" for each, ticks in zip(status, ["1,0,0", "1,0,0", "0,1,0"], strict=True)
    ]
    with pytest.warns(InputWarning, match="passing over 2 of 3 rows"):
        found = read(qualtrics("Status,Q1_1,Q1_2,Q1_3", f"Response Type,{ASKED}", *rows))
    assert liked(found) == [{"coffee"}]


def test_a_status_of_the_users_own_drops_nobody():
    text = grid("1", "0", "id,tea,coffee,juice,Status", [",1", ",2", ",0", ",0"])
    with pytest.warns(InputWarning, match="column 'Status'; if it is a product, give --items"):
        assert liked(read(text)) == sets(LIKED)
    assert "Status" in read(text, items="tea,Status").products.names


def test_names_that_hold_commas():
    cells = ['1,"tea, green,juice"', "2,juice", '3,"tea, green"']
    assert read("\n".join(["id,Q1", *cells])).products.names == ("tea, green", "juice")
    text = (
        'id,Q1\n1,"salt, vinegar, plain (thin, light)"\n2,"plain (thin, light), paprika"\n3,paprika'
    )
    products = {"salt, vinegar": 1, "plain (thin, light)": 1, "paprika": 1}
    assert liked(read(text, products=products, items="Q1"))[0] == set(products) - {"paprika"}


def test_rankings_in_codes_or_in_one_cell():
    for text, options in {
        "id,rank_1,rank_2\n1,3,1\n2,2,0": {"codes": NAMES, "missing": 0},
        "id,Q3_1,Q3_2\n1,3,1\n2,2,": {"codes": NAMES, "items": "Q3_*"},
        "id,Order these\n1,juice;tea;\n2,coffee;": {"items": "Order*"},
        "customer,product,rank\n1,1,2\n1,3,1\n2,2,1\n2,1,9": {"codes": NAMES, "missing": 9},
    }.items():
        found = read(text, "rankings", products="products.csv", **options)
        assert found.rankings.items.tolist() == [2, 0, 1]


def test_an_imbued_preflib_file_ranks_only_what_voters_ranked():
    names = "".join(f"# ALTERNATIVE NAME {n}: {x}\n" for n, x in enumerate("abc", 1))
    Path("a.toc").write_text(f"# MODIFICATION TYPE: imbued\n{names}9: 1,{{2,3}}\n1: 2,3,1")
    assert liked(assortium.read(rankings="a.toc")) == [{"a"}, {"a", "b", "c"}]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"items": "Q9_*"}, "no heading matches; the headings are 'id'"),
        ({"codes": "yes"}, "takes CODE=MEANING"),
        ({"codes": "1=yes,1.0=no"}, "two meanings"),
        ({"codes": "2=yes"}, "row 2, column 'tea': '1' is not among the codes"),
        ({"codes": "1=tea,2=coffee"}, "here a code means yes, no or a number"),
        (
            {"codes": "1=tea,2=coffee", "items": "*"},
            "row 4, column 'coffee': this row names 'coffee' twice",
        ),
        ({"missing": [[9]]}, "takes text or numbers"),
        (
            {"sheet": "Answers", "codes": "1=yes,2=no"},
            "no table was read from a worksheet of that name",
        ),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        read(grid("1", "2"), **options)


def test_the_config_takes_the_same_keys():
    Path("file.csv").write_text(grid("1", "2", "id,tea,coffee,juice,urban", [",1"] * 4))
    files = Files(utilities="file.csv", items="!urban", codes={"1": "yes", "2": "no"}, missing=9)
    assert liked(Files.model_validate_json(files.model_dump_json()).read()) == sets(LIKED)


@pytest.mark.parametrize("choice", ["first", "logit"])
@pytest.mark.parametrize(("heading", "column"), [("Respondent", None), ("who", "customer=who")])
def test_the_draws_of_a_respondent_count_as_one_customer(choice, heading, column):
    people = pd.DataFrame(np.random.default_rng(0).normal(-1, 1, (12, 6)), columns=list("abcdef"))
    draws = people.loc[np.tile(people.index, 4)].assign(Draw=np.repeat(range(4), 12))
    drawn = assortium.read(utilities=draws.rename_axis(heading), column=column, choice=choice)
    assert assortium.summarize(drawn).startswith("12 customers, 6 products")
    save_instance("drawn.npz", drawn)
    once, often = (
        assortium.solve(each, max_size=2, objective="reach", folds=3).analysis.folds
        for each in (assortium.read(utilities=people, choice=choice), load_instance("drawn.npz"))
    )
    assert (often.expected, *often.interval) == pytest.approx((once.expected, *once.interval))
    training, held_out = split(drawn, 3, 1, np.random.default_rng(0))
    assert (headcount(training), headcount(held_out), len(held_out.weights)) == (8, 4, 16)


def test_rows_without_an_id_are_not_one_customer():
    assert read("id,a,b\n,1,0\n,0,1\nNA,1,0\n7,0,1").respondents is None


def test_one_product():
    text = "id,age,Which?\n1,30,tea;juice\n2,31,coffee"
    with pytest.raises(InputWarning, match="'age' as the only product") as caught:
        read(text)
    assert liked(read(text, **advised(str(caught.value)))) == sets(LIKED[:2])


@pytest.mark.parametrize("products", [None, "products.csv"])
def test_a_multiple_choice_among_other_things(products):
    text = 'id,Q1,Q2\n1,"tea,juice",tea\n2,coffee,"tea,coffee"\n3,,coffee\n4,"coffee,tea",'
    with pytest.raises(InputError, match="'Q1', 'Q2' could each be the question") as caught:
        read(text, products=products)
    assert liked(read(text, products=products, **advised(str(caught.value)))) == sets(LIKED)
    with pytest.raises(InputError, match="row 6: this row has no answers"):
        read(text + "\nAs of last March", products=products, items="Q1")
    with warnings.catch_warnings(action="ignore"):
        typed = read(text + "\n5,milk; or water,", products=products, items="Q1")
    assert liked(typed)[:4] == sets(LIKED)


def test_an_empty_column_for_no_purchase_is_not_zero():
    with pytest.raises(InputError, match="column 'none': the value is missing"):
        read("id,a,b,none\n1,0.5,1.5,")


def test_a_grid_that_lacks_a_product_does_not_give_way_to_another_question():
    with pytest.raises(InputError, match="there is no column 'juice'"):
        read("id,tea,coffee,Favourite\n1,1,0,tea\n2,0,1,coffee", products="products.csv")
