"""The page that `--report` writes."""

import html
import re
import shlex
import sys
from dataclasses import replace

import pandas as pd
import pytest
from browser import DESKTOP, PHONE, render

import assortium
from assortium.cli.main import main
from assortium.report.page import page_of
from assortium.report.page.blocks import Bar, Bars, elided, ems
from assortium.report.page.wording import percent
from assortium.results.analysis import WhatIf

SHOP = "--products products.csv --rankings rankings.csv"
DESIGN = "--partworths demo/partworths.csv --design demo/design.yaml"
ODD = [
    "<script>ran = 1</script>",
    "<img src=leak onerror=ran=1>",
    "</text></svg>",
    "=1+1",
    "a&b",
    "$5 or $10",
    "緑茶",
    "شاي",
]
LONG = "Cold-pressed Valencia orange juice with extra pulp, in a recyclable family carton"


@pytest.fixture
def page(shop, monkeypatch):
    """The page of a command, which ends with `code`."""
    assortium.copy_examples(shop / "demo")

    def written(line, code=0):
        monkeypatch.setattr(sys, "argv", ["assortium", *shlex.split(line), "--report", "page.html"])
        with pytest.raises(SystemExit) as ending:
            main()
        assert ending.value.code == code
        return (shop / "page.html").read_text(encoding="utf-8")

    return written


def words(page, part="body"):
    """The text of the page's first element of that tag or id."""
    found = re.search(rf'<({part})>(.*?)</\1>|<(section) id="{part}">(.*?)</\3>', page, re.DOTALL)
    text = re.sub(r"<[^>]*>", " ", found[2] or found[4])
    return " ".join(html.unescape(text).split())


def analysis(**options):
    shop = assortium.read(products="products.csv", rankings="rankings.csv")
    return assortium.solve(shop, max_size=2, explain=True, **options).analysis


def odd_page(folder):
    names = [*ODD, LONG, "W" * 60, *(f"item {number}" for number in range(50))]
    products = pd.DataFrame({"product": names, "revenue": range(2000, 2000 - len(names), -1)})
    rows = [[ODD[k % 3], name, names[(7 * k + 1) % 60]] for k, name in enumerate(names * 2)]
    rows += [[ODD[0], name, None] for name in names[:10] * 3]
    rankings = pd.DataFrame(rows, columns=["segment", "rank_1", "rank_2"])
    assortium.solve(
        assortium.read(products=products, rankings=rankings),
        size=50,
        constraints={"include": ODD[:3]},
        current=ODD,
        force=[ODD[1], names[-1]],
        report=folder / "odd.html",
    )
    return (folder / "odd.html").read_text(encoding="utf-8")


def test_pages_in_a_browser(page, shop):
    asked = "--alternatives 4 --folds 3 --explain --force small+canvas+plain+p40"
    pages = [
        odd_page(shop),
        page(f"solve {DESIGN} --max-size 3 {asked} --current small+nylon+plain+p55"),
        page(f"sweep {DESIGN} --sizes 1-3"),
    ]
    # Without its policy, which would hide a name that had become markup.
    pages = [re.sub('<meta http-equiv="Content-Security-Policy".*', "", each) for each in pages]
    faulty = "<img src=leak><script>ran = 1</script><p style='width: 2000px'>x"
    views = [(each, width) for each in pages for width in (PHONE, DESKTOP)]
    *shown, caught = render([*views, (faulty, PHONE)], shop)
    assert caught.ran and caught.fetched and caught.overflow > 0
    for seen, charts in zip(shown, [4, 4, 7, 7, 1, 1], strict=True):
        assert (seen.overflow, seen.scrolling, seen.cut_texts) == (0, 0, [])
        assert (seen.scripts, seen.ran, seen.fetched) == (0, False, [])
        assert seen.charts == charts and 11 <= seen.smallest_text < 20
        assert len(seen.ids) == len(set(seen.ids))
    for seen in shown[:2]:
        labels = {text.strip("\u2068\u2069") for text in seen.chart_texts}
        assert all(name in seen.text for name in [*ODD, LONG]) and labels >= set(ODD)
    assert shown[0].cards > 0 and [seen.cards for seen in shown[1::2]] == [0, 0, 0]
    assert "Revenue per customer" in shown[4].chart_texts


def test_the_figures_of_a_small_shop(page):
    made = page(
        f"solve {SHOP} --max-size 2 --alternatives 2 --force coffee --current tea --explain"
    )
    assert words(made, "h1") == "Offer juice and tea, to earn 2.80 per customer."
    assert "Proved best." in words(made, "header") and "Not checked" in words(made, "header")
    assert "juice 40.0% 2.00 1.80 tea (25%), none of ours (75%)" in words(made, "why")
    assert "2 2.00 0.80 Drop tea" in words(made, "alternatives")
    assert "Insisting on coffee costs 0.90 per customer (32.1%)." in words(made, "forced")
    assert "gains 1.80 per customer (180.0%)" in words(made, "current")
    assert "size at most 2 2 No 0.00" in words(made, "rules")
    assert "--folds 5" in words(made, "holding")
    assert not re.search(r"""(src|href)=["'](?!#|data:)|url\((?!#)|@import|https?:""", made)


def test_the_command_can_be_pasted(page, shop):
    (shop / "products.csv").rename(shop / "it's $HOME --x.csv")
    line = """solve --products "it's $HOME --x.csv" --rankings rankings.csv"""
    shown = html.unescape(re.sub("<.*?>", "", re.search("<pre>.*</pre>", page(line))[0]))
    assert shlex.split(shown) == ["assortium", *shlex.split(line), "--report", "page.html"]


def test_a_design_is_shown_by_its_attributes(page):
    made = page(f"solve {DESIGN} --choice logit --max-size 1 --alternatives 3 --folds 3")
    assert "Product size fabric pocket price A large nylon laptop p70" in words(made, "header")
    assert not re.search(r"\w\+\w", words(made))
    assert re.search(r"Replace A with B B is A with \w+", words(made, "alternatives"))
    assert re.findall(r"\b[A-Z]\b", words(made, "others")) == ["B", "C"]
    assert "Checked on held-out customers" in words(made, "header")


@pytest.mark.parametrize("inputs", [f"{SHOP} --objective reach", "--utilities liked.csv"])
@pytest.mark.parametrize(
    "command", ["solve --max-size 2 --alternatives 3 --folds 2 --explain", "sweep"]
)
def test_reach_is_in_percent_with_no_word_of_revenue(page, shop, command, inputs):
    (shop / "liked.csv").write_text("a,b,c\n1,1,0\n1,0,0\n0,0,1\n1,0,1\n0,0,0\n")
    made = page(f"{command} {inputs}")
    assert words(made, "h1").endswith("to reach 80.0% of customers.")
    assert not re.search("revenue|earn", words(made), re.IGNORECASE)


def test_no_assortment_and_an_empty_one_say_so_first(page):
    made = page(f"solve {SHOP} --size 4", code=1)
    assert words(made, "h1") == "No assortment meets all the rules."
    assert "size exactly 4" in words(made, "header")
    made = page(f"solve {SHOP} --max-size 0")
    assert words(made, "h1").startswith("Offer nothing")


@pytest.mark.parametrize(
    ("status", "said"),
    [
        ("time_limit", "time limit"),
        ("interrupted", "interrupted"),
        ("optimal", "close to the best"),
    ],
)
def test_an_open_gap_is_never_called_proved(shop, status, said):
    found = analysis(alternatives=2)
    answer = replace(found.answer, status=status, bound=3.5, gap=0.2)
    top = words(page_of(replace(found, answer=answer)), "header")
    assert said in top and "more than 3.50" in top and "at most 20.00% short" in top
    assert "Proved best" not in top and ("Best found so far" in top) == (status != "optimal")
    top = words(page_of(replace(found, answer=None, products=[], sweep={2: answer})), "header")
    assert "Not proved best at size 2" in top


def test_what_is_not_proved_is_marked(shop):
    stopped = WhatIf("time_limit", False, ["coffee"], ["coffee"], ["tea"], 2.0, -0.8, (-0.8, -0.1))
    cases = {"coffee": stopped, "tea": WhatIf("not_solved", message="no time was left")}
    shown = words(page_of(replace(analysis(), forced=cases)), "forced")
    assert "coffee 0.80 0.10 to 0.80" in shown and "tea not known" in shown


def test_a_choice_that_the_folds_do_not_repeat_is_flagged(shop):
    found = analysis(folds=2)
    for share, flagged in ((1.0, False), (0.5, True)):
        folds = replace(found.folds, products={"tea": share, "juice": share})
        assert ("unsteady" in words(page_of(replace(found, folds=folds)), "header")) == flagged


def test_a_model_exact_and_sampled(page, shop):
    (shop / "model.yaml").write_text("type: mnl\nutilities: [0, 0, 0]\n")
    line = "optimize --products products.csv --model model.yaml"
    made = page(line)
    assert words(made, "h1") == "Offer juice and coffee, to earn 2.67 per customer."
    assert "no sampling" in words(made, "certificate")
    made = page(f"{line} --samples 100 --replications 3 --test-samples 1000 --max-size 1")
    assert "size at most 1 1 At its limit" in words(made, "rules")
    assert "Estimated by sampling, not proved." in words(made, "header")
    assert "Proved" not in words(made) and "95% confidence" in words(made, "certificate")


def test_a_sweep_suggests_the_smallest_size_near_the_best(page):
    made = page(f"sweep {SHOP} --sizes 1-4 --exact")
    assert words(made, "h1") == "Offer tea and juice, to earn 2.80 per customer."
    assert "No assortment meets the rules at size 4." in words(made, "header")
    assert "2 suggested 2.80 +0.80" in words(made, "sizes")


def test_bars_share_a_zero_and_long_labels_keep_their_ends():
    chart = Bars("", [Bar("a", 3, ""), Bar("b", -1, "", behind=2)])
    assert [chart.place(value) for value in (-1, 0, 3)] == [0, 25, 100]
    assert Bars("", [Bar("a", 0, "")]).place(0) == 0
    cut = elided(f"{LONG} 2", 22)
    assert ems(cut) <= 22 and cut.startswith("Cold-pressed") and cut.endswith("carton 2")


def test_a_share_is_never_rounded_to_none_or_all():
    assert list(map(percent, (0, 1e-4, 0.9999, 1))) == ["0.0%", "<0.1%", ">99.9%", "100.0%"]


def test_a_model_shows_its_alternatives(page, shop):
    (shop / "model.yaml").write_text("type: mnl\nutilities: [0, 0, 0]\n")
    made = page("optimize --products products.csv --model model.yaml --alternatives 2")
    shown = words(made, "alternatives")
    assert "The runner-up is behind by 0.17" in shown and "may be missing" not in shown


def test_a_sweep_prices_its_rules_at_the_suggested_size(page, shop):
    (shop / "rules.yaml").write_text("exclude: [juice]\n")
    made = page(f"sweep {SHOP} --sizes 1-3 --constraints rules.yaml")
    limited, free = (
        assortium.solve(assortium.read(products="products.csv", rankings="rankings.csv"), **limits)
        for limits in ({"max_size": 2, "constraints": "rules.yaml"}, {"max_size": 2})
    )
    assert "judged at the suggested size, 2" in words(made)
    assert f"exclude juice 0 Yes {free.revenue - limited.revenue:.2f}" in words(made, "rules")
