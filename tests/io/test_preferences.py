"""Each layout's own rules, and what is said when a file is not what it was taken for."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import InputError, Instance, solve
from assortium.errors import InputWarning
from assortium.problem.summary import summarize

pytestmark = [pytest.mark.usefixtures("shop"), pytest.mark.filterwarnings("error")]

IDS = ",".join(f'"{{""ImportId"":""{number}""}}"' for number in range(8))
QUALTRICS = f"""ResponseId,Progress,Q1_1,Q1_2,Q1_3,Q10_1,Q10_2,Q10_3
Response ID,Progress,Rank - tea,Rank - coffee,Rank - juice,Rate - tea,Rate - coffee,Rate - juice
{IDS}
R_1,100,2,,1,5,1,3
R_2,100,,1,,2,4,4
"""
MONKEY = """Respondent ID,Collector ID,Which would you buy?,,,Age
,,tea,coffee,juice,Response
11,7,tea,,juice,Under 30
12,7,,coffee,,Over 30
13,7,,,,Over 30
"""
OFTEN = MONKEY.replace("7,,coffee", "7,,often")


def read(kind, text, name="file.csv", **options):
    Path(name).write_text(text, encoding="utf-8")
    return assortium.read(**{"products": "products.csv", kind: name, **options})


def ranked(instance):
    starts, items = instance.rankings
    rows = np.split(items, starts[1:-1])
    return [" ".join(instance.products.names[item] for item in row) for row in rows]


@pytest.mark.parametrize(
    ("kind", "text", "options", "expected"),
    [
        ("ranks", "id,Juice,tea,coffee\n1,1,3,NA\n2,,,1\n", {}, ["juice tea", "coffee"]),
        ("ranks", "tea,coffee,juice\n3,1,2\n1,3,2\n", {"cutoff": 2}, ["coffee juice", "tea juice"]),
        ("ranks", "tea,coffee,juice,none\n1,4,2,3\n1,,2,\n", {}, ["tea juice"] * 2),
        ("ranks", "Order [tea],Order [juice],Order [coffee]\n2,1,\n", {}, ["juice tea"]),
        ("ranks", "q1_tea,q1_juice,q1_coffee,id\n2,1,,9\n", {}, ["juice tea"]),
        ("ranks", "Put in order [fig],Put in order [plum]\n,1\n", {"products": None}, ["plum"]),
        ("ranks", "id,fig,plum\n1,2,1\n2,1,\n", {"products": None}, ["plum fig", "fig"]),
        (
            "ranks",
            "V1,Q1_1,Q1_2,Q1_3\nResponseID,Rank - tea,Rank - coffee,Rank - juice\nR_1,2,,1\n",
            {},
            ["juice tea"],
        ),
        (
            "rankings",
            "Second choice,First choice\njuice,tea\nNA,coffee",
            {},
            ["tea juice", "coffee"],
        ),
        ("rankings", "note,rank_1\n,tea,juice\n", {}, ["tea juice"]),
        ("rankings", "id,weight,rank_1\n1,8,tea\nthe rest,2\n", {}, ["tea", ""]),
        ("rankings", "b,a\njuice,tea\n", {"column": {"rank": ["a", "b"]}}, ["tea juice"]),
        (
            "rankings",
            "who,wave,item,pos\n1,1,tea,2\n1,2,tea,1\n1,1,juice,1\n2,1,,\n",
            {"column": ["customer=who", "customer=wave", "product=item", "rank=pos"]},
            ["juice tea", "tea", ""],
        ),
        (
            "utilities",
            "tea,coffee,juice\n5,3,4\n1,4,4\n",
            {"threshold": 4},
            ["tea juice", "coffee juice"],
        ),
        ("utilities", "tea,coffee,juice\n-1,-3,0\n", {"threshold": -1}, ["juice tea"]),
        ("utilities", "tea,coffee,juice,none\n5,3,4,4\n", {"threshold": 4}, ["tea"]),
        ("utilities", "id,tea,coffee,juice\n1,1,,1\n2,,,\n", {}, ["tea juice", ""]),
        (
            "utilities",
            "id,fig,plum,lime\n1,x,,\n2,Yes,TRUE,\n",
            {"products": None},
            ["fig", "fig plum"],
        ),
        (
            "utilities",
            "Poll\nid;orchid;fig\n1;0,5;1,5\n2;1,5;0\n",
            {"products": None},
            ["fig orchid", "orchid"],
        ),
        ("utilities", MONKEY, {}, ["tea juice", "coffee", ""]),
    ],
)
def test_ordinary_files_are_read_without_a_word(kind, text, options, expected):
    assert ranked(read(kind, text, **options)) == expected


@pytest.mark.parametrize(
    ("kind", "text", "options", "expected", "advice"),
    [
        (
            "ranks",
            "juice,coffee,tea\n1,,1\n",
            {},
            ["tea juice"],
            "1 of 1 customers give .* same rank",
        ),
        (
            "ranks",
            "id,tea,coffee,juice\n1,1,,\n2,,,\n",
            {},
            ["tea", ""],
            "1 of 2 customers rank no",
        ),
        ("ranks", "tea,coffee,juice\n1,2,3\n", {}, ["tea coffee juice"], "--cutoff"),
        ("ranks", "tea,coffee,juice\n1,99,\n", {}, ["tea coffee"], "ranks up to 99"),
        ("ranks", "tea,coffee,juice,milk\n1,,,2\n", {}, ["tea"], "numeric columns 'milk'"),
        (
            "rankings",
            "wgt,note,rank_1\n2,hi,tea\n",
            {},
            ["tea"],
            "numeric columns 'wgt'; .*--column",
        ),
        ("rankings", "rank_1,rank_2\ntea,\n,\n", {}, ["tea"], "passing over 1 empty rows"),
        ("utilities", "tea,coffee,juice\n1,,\n,,\n", {}, ["tea", ""], "counting 1 empty rows"),
        ("utilities", "tea,coffee,juice\n1,3,2\n", {"cutoff": 1}, ["coffee"], "as --ranks"),
        ("utilities", "tea,coffee,juice\n5,4,4\n", {}, ["tea coffee juice"], "give --threshold"),
        ("utilities", "tea,coffee,juice\n-1,0,-2\n", {}, [""], "no customer would buy any"),
        (
            "utilities",
            "tea,coffee,juice\n5,,4\n",
            {"threshold": 0},
            ["tea juice"],
            "1 of 3 answers",
        ),
        ("utilities", "tea,coffee,juice\n1,0,NA\n", {}, ["tea"], "1 of 3 answers are missing"),
        ("utilities", OFTEN, {"products": None}, ["tea juice", "", ""], "not using 'coffee'"),
        (
            "utilities",
            "age,a,b\n41,1,0\n",
            {"products": None},
            ["age a"],
            "taking 'age' as products",
        ),
        ("utilities", "Face ID,a\n1,1\n1,0\n", {"products": None}, ["a", ""], "column 'Face ID'"),
    ],
)
def test_what_may_be_misread_is_said(kind, text, options, expected, advice):
    with pytest.warns(InputWarning, match=f"file.csv: .*{advice}") as caught:
        assert ranked(read(kind, text, **options)) == expected
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("kind", "text", "options", "message"),
    [
        ("rankings", "id,tea,coffee,juice\n1,1,2,3\n", {}, "give it as --ranks"),
        ("rankings", QUALTRICS, {}, "give it as --ranks"),
        ("rankings", "customer,a,b\n1,1,1\n1,2,2\n", {"column": "rank=b"}, "--column product="),
        ("rankings", "a,b\ntea,juice\n", {}, "--column rank=HEADING"),
        ("rankings", "who,product,rank\n1,tea,1\n", {}, "--column customer=HEADING"),
        (
            "rankings",
            "customer,product,rank\n1,tea,1\n1,tea,2\n",
            {},
            "row 3.*also ranks 'tea' in row 2",
        ),
        ("rankings", "customer,product,rank\n1,tee,1\n", {}, "row 2.*did you mean 'tea'"),
        (
            "rankings",
            "customer,product,rank,weight\n1,tea,1,2\n1,juice,2,3\n",
            {},
            "another weight",
        ),
        (
            "rankings",
            "rank_1\ntea\n",
            {"column": "weight=wgt"},
            "weight=wgt: there is no such column",
        ),
        ("rankings", "rank_1\ntea\n", {"column": "chosen=x"}, "no use for a 'chosen'"),
        ("rankings", "rank_1\ntea\n", {"column": "wieght=x"}, "did you mean 'weight'"),
        ("rankings", "rank_1\ntea\n", {"threshold": 1}, "--threshold goes with --utilities or"),
        ("rankings", "rank_1\ntea\n", {"products": None}, "needs --products"),
        ("ranks", "rank_1,rank_2,rank_3\ntea,juice,coffee\ntea,,\n", {}, "give it as --rankings"),
        ("ranks", "customer,product,rank\n1,tea,1\n2,tea,1\n", {}, "give it as --rankings"),
        (
            "ranks",
            "tea,coffee,juice\n1,0,1\n",
            {},
            "row 2, column 'coffee': '0' is not a rank.*--utilities",
        ),
        ("ranks", "id,tea,coffee,juice\n1,1,,\nEnd\n", {}, "row 3: this row has no answers"),
        (
            "rankings",
            "id,rank_1\nR_1,tea\nAs of last March\n",
            {},
            "row 3: this row has no answers",
        ),
        (
            "utilities",
            "id,tea,coffee,juice\n,-,-,-\n1,1,0,0\n",
            {},
            "row 2: this row has no answers",
        ),
        ("ranks", "tea,coffee\n1,2\n", {}, "there is no column 'juice'"),
        ("ranks", QUALTRICS, {}, "'Q1', 'Q10'; choose with --column question="),
        ("utilities", "tea,coffee,juice\n1,,2\n", {}, "row 2, column 'coffee'.*as --ranks"),
        ("utilities", "tea,coffee,juice\n5,,5\n", {}, "row 2, column 'coffee'.*--threshold"),
        (
            "utilities",
            "a,b\n1,0\nunsure,1\n1,1\n",
            {"products": None},
            "row 3, column 'a': 'unsure'",
        ),
        ("utilities", "1,0,1\n0,0,1\n", {"products": None}, "found no header"),
        ("utilities", "product,revenue\ntea,2\n", {"products": None}, "goes in --products"),
        ("utilities", "a,b\n1,0\n", {"scale": 2}, "add --choice logit"),
        ("utilities", "a,b\n1,0\n", {"choice": "logit", "cutoff": 1}, "are for first choices"),
    ],
)
def test_a_refusal_says_what_would_read_the_file(kind, text, options, message):
    with pytest.raises(InputError, match=message):
        read(kind, text, **options)


@pytest.mark.parametrize("products", ["products.csv", None])
def test_one_question_of_a_survey_is_chosen(products):
    ranks = read("ranks", QUALTRICS, products=products, column={"question": "Q1"})
    assert ranked(ranks) == ["juice tea", "coffee"]
    ratings = read("utilities", QUALTRICS, products=products, threshold=4, column="question=Rate")
    assert ranked(ratings) == ["tea", "coffee juice"]
    ticks = read("utilities", MONKEY, products=products)
    assert ticks.products.names == ("tea", "coffee", "juice")
    assert solve(ticks, max_size=2, objective="reach").reach == pytest.approx(2 / 3)


def test_a_survey_read_by_pandas_is_the_same_survey():
    Path("file.csv").write_text(MONKEY)
    for header in (0, [0, 1]):
        instance = assortium.read(utilities=pd.read_csv("file.csv", header=header))
        assert ranked(instance) == ["tea juice", "coffee", ""]


def test_preflib():
    names = "".join(f"# ALTERNATIVE NAME {n}: {x}\n" for n, x in enumerate(["juice", "tea"], 1))
    instance = read("rankings", names + "3: 2, 1\n1: 1\n", "a.soi")
    assert (ranked(instance), instance.weights.tolist()) == (["tea juice", "juice"], [0.75, 0.25])
    older = read("rankings", "2\n1,juice \n2,tea\n4,4,2\n3,2,1\n1,1\n", "a.soi", products=None)
    assert ranked(older) == ranked(instance)
    with pytest.warns(InputWarning, match="same rank"):
        assert ranked(read("rankings", names + "1: {1,2}", "a.toi")) == ["tea juice"]
    with pytest.warns(InputWarning, match="declares 9 voters but lists 1"):
        read("rankings", names + "# NUMBER VOTERS: 9\n1: 1", "a.soi")
    for line, message in {"1: 3": "has no name", "1: 1,1": "twice", "1: 1 2": "expected"}.items():
        with pytest.raises(InputError, match=f"a.soi, line 3: .*{message}"):
            read("rankings", names + line, "a.soi")


def test_compressed_tables():
    data = Path("rankings.csv").read_bytes()
    Path("a.csv.gz").write_bytes(gzip.compress(data))
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("export/rankings.csv", data)
    for name in ("a.csv.gz", "a.zip"):
        instance = assortium.read(products="products.csv", rankings=name)
        assert (
            summarize(instance)
            == "4 customers, 3 products, 20% buy nothing; customers are weighted"
        )
    Path("a.csv.gz").write_bytes(gzip.compress(data)[:-9])
    with pytest.raises(InputError, match=r"a\.csv\.gz: the compressed file is damaged"):
        assortium.read(products="products.csv", rankings="a.csv.gz")


def test_frames_given_to_an_instance_are_read_as_files_are():
    products = pd.DataFrame({"Revenue": [2, 3], "Fixed Cost": [0.5, pd.NA]}, index=[7, 8])
    rankings = pd.DataFrame({"id": [8, 7], "Rank 2": [8, None], "Rank 1": [7, 8], "Weight": [3, 1]})
    utilities = pd.DataFrame({8: [2.5, 9], 7: [4, 0], "None": [1, 5], "Weight": [3, 1]})
    bare = utilities.drop(columns="Weight")
    for instance in (
        Instance.from_rankings(products, rankings),
        Instance.from_rankings(products, rankings.convert_dtypes().set_index("id")),
        Instance.from_utilities(products, utilities),
        Instance.from_utilities(products, bare, weights=utilities["Weight"][::-1]),
    ):
        assert ranked(instance) == ["7 8", "8"]
        assert instance.evaluate([7]).revenue == pytest.approx(0.75 * 2 - 0.5)
    with pytest.raises(InputError, match="the rankings DataFrame, index 1, column 'Rank 1': unkn"):
        Instance.from_rankings(products, rankings.assign(**{"Rank 1": [7, 9]}))
    with pytest.warns(InputWarning, match="taking the columns 'a', 'b' as ranks"):
        unnamed = pd.DataFrame({"id": [7, 8], "a": [8, None], "b": [7, None]})
        assert ranked(Instance.from_rankings(products, unnamed)) == ["8 7", ""]


def test_logit_choice_from_utilities():
    text = "tea,coffee,juice,none,weight\n1,0,2,1,3\n0,0,0,-1,1\n"
    found = read("utilities", text, choice="logit", scale=2).evaluate(["tea", "juice"])
    first, second = np.exp([2, 4, 2]), np.exp([0, 0, -2])
    shares = 0.75 * first / first.sum() + 0.25 * second / second.sum()
    assert found.revenue == pytest.approx(shares @ [2, 5, 0])


def test_a_product_at_several_prices_is_offered_at_one():
    Path("products.csv").write_text("product,price,revenue\ntea,2,1\ntea,3.5,2\njuice,4,1\n")
    instance = read("rankings", "rank_1\ntea@2\ntea@3.5\njuice\n")
    assert solve(instance).assortment == ["tea@3.5", "juice"]
    assert solve(instance, constraints={"exclude": "tea"}).assortment == ["juice"]
    rules = {"include": ["tea"], "exclude": ["tea@3.5"]}
    assert solve(instance, size=1, constraints=rules).assortment == ["tea@2"]


def test_punctuation_in_a_question_or_a_name():
    monkey = read("utilities", MONKEY.replace("tea", "tea - green"), products=None)
    assert monkey.products.names == ("tea - green", "coffee", "juice")
    text = QUALTRICS.replace("Rank -", "Rank: best first -")
    assert ranked(read("ranks", text, products=None, column="question=Q1"))[0] == "juice tea"
