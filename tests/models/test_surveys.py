"""Conjoint and best-worst exports mean what their authors meant."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp
from support import DATA, needs_data

from assortium import InputError, fit, read_transactions

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.filterwarnings("ignore:.*nobody in the data left"),
]

TASK = ["respondent", "transaction"]
CONJOINT = {"attributes": "size,price", "categorical": "size", "holdout": 0}
ITEMS = np.array(["fig", "plum", "pear - ripe", "lime", "kiwi", "date"])


def conjoint(seed=0):
    """Three concepts a task, with each one's utility to its respondent, and that of none."""
    rng, shape = np.random.default_rng(seed), (25, 4, 3)
    person, task, concept = np.indices(shape).reshape(3, -1)
    size, price = rng.integers(1, 4, len(task)), rng.choice([2, 4, 6], len(task))
    table = pd.DataFrame(
        {"respondent": person + 1, "transaction": task + 1, "concept": concept + 1}
    )
    utility = np.array([0, 0.5, 1.5, 0.8])[size] - 0.4 * price + rng.gumbel(size=len(task))
    table = table.assign(size=size, price=price, utility=utility)
    table["rank"] = table.groupby(TASK).utility.rank(ascending=False).astype(int)
    table["left"] = table.groupby(TASK).utility.transform("max") < rng.gumbel(size=100).repeat(3)
    return table.assign(chosen=((table["rank"] == 1) & ~table.left) * 1).drop(columns="utility")


def plain(table):
    return table.drop(columns=["rank", "left"])


def position(table, none=4):
    place = (table.concept * table.chosen).groupby([table.respondent, table.transaction])
    return place.transform("max").replace(0, none)


def answered(table, answer):
    return plain(table).drop(columns="chosen").assign(answer=answer)


def with_none_concept(table, filler=0):
    first = table[table.concept == 1]
    none = first.assign(concept=4, size=filler, price=filler, chosen=first.left * 1)
    return plain(pd.concat([table, none]).sort_values([*TASK, "concept"], ignore_index=True))


def wide(table, form="{stem}{place}", answer="{}"):
    rows = table.pivot(index=TASK, columns="concept", values=["size", "price"])
    rows = rows.set_axis([form.format(stem=stem, place=place) for stem, place in rows], axis=1)
    picks = position(table)[table.concept == 1].map(answer.format).to_numpy()
    return rows.assign(chosen=picks).reset_index()


POSITION = {"column": "position=answer"}
EXPORTS = {
    "position on the first row": (lambda t: answered(t, position(t) * (t.concept == 1)), POSITION),
    "position on every row": (lambda t: answered(t, position(t)), POSITION),
    "position, shuffled": (
        lambda t: answered(t, position(t).where(t.concept == 3)).sample(frac=1, random_state=0),
        POSITION,
    ),
    "position, none as 0": (lambda t: answered(t, position(t, 0)), POSITION | {"no_purchase": 0}),
    "position of a none concept": (
        lambda t: with_none_concept(t).pipe(
            lambda t: t.drop(columns="chosen").assign(answer=position(t))
        ),
        POSITION,
    ),
    "none concept of zeros": (with_none_concept, {}),
    "none concept of blanks": (lambda t: with_none_concept(t, np.nan).astype("Int64"), {}),
    "none concept of words": (lambda t: with_none_concept(t, "None"), {}),
    "ticks": (lambda t: with_none_concept(t).replace({"chosen": {1: "x", 0: None}}), {}),
    "yes and no as codes": (
        lambda t: plain(t).assign(chosen=2 - t.chosen),
        {"codes": {1: "yes", 2: "no"}},
    ),
    "all points on one": (lambda t: plain(t).assign(chosen=100 * t.chosen), {}),
    "wide": (wide, {"no_purchase": 4}),
    "wide by position": (
        lambda t: wide(t, "{stem}_c{place}").rename(columns={"chosen": "answer"}).iloc[:, ::-1],
        POSITION,
    ),
    "wide, beside other columns": (
        lambda t: wide(t).assign(item_name="a", item_type="b"),
        {"no_purchase": 4},
    ),
    "wide, prefixed answers": (lambda t: wide(t, answer="Option {}"), {"no_purchase": "Option 4"}),
    "wide, prefixed headings": (lambda t: wide(t, "alt{place}.{stem}"), {"no_purchase": 4}),
    "wide, -1 for none": (lambda t: wide(t).replace({"chosen": {"4": "-1"}}), {"no_purchase": -1}),
    "wide, coded": (
        lambda t: wide(t, "{stem}_x{place}y"),
        {"codes": "1=x1y,2=x2y,3=x3y,4=none"},
    ),
}


def assert_same(fitted, expected):
    assert fitted.coefficients == pytest.approx(expected.coefficients, abs=1e-6)
    assert fitted.standard_errors == pytest.approx(expected.standard_errors, abs=1e-6)
    assert fitted.log_likelihood == pytest.approx(expected.log_likelihood)


@pytest.mark.parametrize("export", EXPORTS)
def test_every_conjoint_export_gives_one_fit(export, tmp_path):
    change, options = EXPORTS[export]
    change(conjoint()).to_csv(tmp_path / "survey.csv", index=False)
    for source in (change(conjoint()), tmp_path / "survey.csv"):
        assert_same(fit(source, **CONJOINT, **options), fit(plain(conjoint()), **CONJOINT))


SKIPS = {
    "none row unchosen": lambda t, out: with_none_concept(
        t.assign(chosen=t.chosen * ~out, left=t.left & ~out)
    ),
    "blank": lambda t, out: plain(t).assign(chosen=t.chosen.mask(out)),
    "code": lambda t, out: plain(t).assign(chosen=t.chosen.mask(out, -99)),
    "position 0": lambda t, out: answered(t, position(t) * ~out).rename(
        columns={"answer": "position"}
    ),
    "wide": lambda t, out: wide(t).pipe(
        lambda w: w.assign(chosen=w.chosen.replace("4", "").mask(out[::3].to_numpy(), "-99"))
    ),
}


@pytest.mark.parametrize("skip", SKIPS)
def test_an_unanswered_task_is_no_refusal_to_buy(skip):
    table = conjoint(1)
    out = (table.respondent + table.transaction) % 5 == 0
    with pytest.warns(UserWarning, match="passing over 20 of 100 transactions that have no answer"):
        fitted = fit(SKIPS[skip](table, out), **CONJOINT, missing=-99)
    assert_same(fitted, fit(plain(table[~out]), **CONJOINT))


def by_hand(terms, picks):
    """The maximum likelihood of picks: (rows offered, row taken, sign). Row -1 is no purchase."""
    terms = np.vstack([terms, np.zeros(terms.shape[1])])

    def loss(coefficients):
        utility = terms @ coefficients
        return sum(
            logsumexp(sign * utility[rows], axis=1).sum() - sign * utility[taken].sum()
            for rows, taken, sign in picks
        )

    return -minimize(loss, np.zeros(terms.shape[1])).fun


def design(table):
    """The terms, and each task's rows from its best concept to its worst."""
    terms = np.c_[np.eye(3)[table["size"] - 1], table.price]
    order = table.sort_values([*TASK, "rank"]).index.to_numpy().reshape(-1, 3)
    return terms, order, table.left.to_numpy()[::3]


@pytest.mark.parametrize("form", ["every row", "first row", "codes", "position"])
def test_a_dual_response_is_a_choice_with_none_and_a_forced_one(form):
    table = conjoint(2)
    terms, order, left = design(table)
    with_none = np.c_[order, np.full(100, -1)]
    picks = [(with_none, np.where(left, -1, order[:, 0]), 1), (order[left], order[left, 0], 1)]
    forced = table.assign(chosen=(table["rank"] == 1) * 1)
    source, options = plain(forced).assign(none=table.left * 1), {}
    if form == "first row":
        source["none"] = source["none"].where(table.concept == 1)
    if form == "codes":
        source, options = source.assign(none=table.left + 1), {"codes": "1=no,2=yes"}
    if form == "position":
        source = source.drop(columns="chosen").assign(position=position(forced))
    fitted = fit(source, **CONJOINT, **options)
    assert fitted.log_likelihood == pytest.approx(by_hand(terms, picks), abs=1e-5)
    assert f"{left.sum()}% buy nothing" in fitted.summary


def test_a_task_without_the_none_row_did_not_offer_it():
    table = conjoint(3)
    free = table.transaction <= 2
    table = table.assign(left=table.left & free)
    table = table.assign(chosen=((table["rank"] == 1) & ~table.left) * 1)
    terms, order, left = design(table)
    free, taken = free.to_numpy()[::3], np.where(left, -1, order[:, 0])
    picks = [
        (np.c_[order, np.full(100, -1)][free], taken[free], 1),
        (order[~free], taken[~free], 1),
    ]
    source = with_none_concept(table).query("concept < 4 or transaction <= 2")
    assert fit(source, **CONJOINT).log_likelihood == pytest.approx(by_hand(terms, picks), abs=1e-5)
    named = source.assign(product=source.concept.map("_abcn".__getitem__))
    named = named.drop(columns=["size", "price"])
    by_name = by_hand(np.eye(3)[table.concept - 1], picks)
    assert fit(named, no_purchase="n").log_likelihood == pytest.approx(by_name, abs=1e-5)


def test_points_split_one_choice_in_proportion():
    table = conjoint(4)
    terms, order, _ = design(table)
    source = plain(table).assign(chosen=table["rank"].map({1: 60, 2: 20, 3: 0}))
    picks = [(order, order[:, 0], 1)] * 3 + [(order, order[:, 1], 1)]
    fitted = fit(source, **CONJOINT)
    assert fitted.log_likelihood == pytest.approx(by_hand(terms, picks) / 4, abs=1e-5)
    assert fitted.transactions == 100


def maxdiff(seed=0):
    """Four of six items a task, in the order shown."""
    rng, shape = np.random.default_rng(seed), (24, 3)
    shown = np.argsort(rng.random((*shape, 6)), axis=2)[:, :, :4]
    utility = shown * -0.4 + rng.gumbel(size=shown.shape)
    value = (utility == utility.max(2, keepdims=True)) * 1 - (
        utility == utility.min(2, keepdims=True)
    )
    person, task, place = np.indices(shown.shape).reshape(3, -1)
    table = {"respondent": person + 1, "transaction": task + 1, "concept": place + 1}
    return pd.DataFrame(table | {"product": ITEMS[shown.ravel()], "chosen": value.ravel()})


def pick(table, value, column="product"):
    return table[column][table.chosen == value].to_numpy()


def as_sets(table, column):
    rows = table.pivot(index=TASK, columns="concept", values="product").add_prefix("item")
    return rows.assign(best=pick(table, 1, column), worst=pick(table, -1, column)).reset_index()


def by_item(table):
    rows = table.pivot(index=TASK, columns="product", values="chosen").reset_index()
    return rows.assign(female=rows.respondent % 2)


def as_grid(table, marks=("2", "1"), order="list"):
    """The rows of a Qualtrics export, which has another grid beside the tasks."""
    columns = [["ResponseId", "Response ID", *(f"R_{person}" for person in range(1, 25))]]
    columns += [
        [f"Q9_{at}", f"How often? - {name}", *"12" * 12] for at, name in enumerate("abc", 1)
    ]
    for task, rows in table.groupby("transaction"):
        question = "Fruit - which is least, and which most appealing?"
        for number, name in enumerate(ITEMS, 1):
            own = rows[rows["product"] == name].set_index("respondent").reindex(range(1, 25))
            cells = own.chosen.map({1: marks[0], -1: marks[1], 0: "-99" * (order == "seen")})
            columns.append([f"Q{task}_{number}", f"{question} - {name}", *cells])
            if order == "split":
                columns.append([f"Q{task}_DO_{number}", f"Display Order - {name}", *own.concept])
        if order in ("list", "names"):
            code = {name: name if order == "names" else str(at) for at, name in enumerate(ITEMS, 1)}
            lists = rows["product"].map(code).groupby(rows.respondent).agg("|".join)
            columns.append([f"Q{task}_DO", f"{question} - Display Order", *lists])
    return pd.DataFrame([[*each[:2], '{"ImportId":"QID"}', *each[2:]] for each in columns]).T


def without_chosen(table, **columns):
    return table.drop(columns="chosen").assign(**columns)


CODES = {"codes": "2=best,1=worst"}
BEST_WORST = {
    "long": (lambda t: t, {}),
    "words": (lambda t: t.assign(chosen=t.chosen.map({1: "Best", -1: "Worst"})), {}),
    "codes": (lambda t: t.assign(chosen=t.chosen.map({1: 2, -1: 1, 0: 0})), CODES),
    "two flags": (lambda t: without_chosen(t, best=t.chosen == 1, worst=t.chosen == -1), {}),
    "two names": (
        lambda t: without_chosen(t, most=pick(t, 1).repeat(4), least=pick(t, -1).repeat(4)),
        {"column": ["best=most", "worst=least"]},
    ),
    "two positions": (
        lambda t: without_chosen(
            t, best=pick(t, 1, "concept").repeat(4), worst=pick(t, -1, "concept").repeat(4)
        ),
        {},
    ),
    "sets with names": (lambda t: as_sets(t, "product"), {}),
    "sets with positions": (lambda t: as_sets(t, "concept"), {}),
    "a column for each item": (by_item, {}),
    "the same with codes": (lambda t: by_item(t.replace({"chosen": {1: 2, -1: 1}})), CODES),
    "long, with the items not shown": (
        lambda t: by_item(t).drop(columns="female").melt(TASK, value_name="chosen"),
        {},
    ),
    "grid": (as_grid, CODES),
    "grid as text": (lambda t: as_grid(t, ("Most appealing", "Least appealing"), "names"), {}),
    "grid with its order split": (lambda t: as_grid(t, order="split"), CODES),
    "grid that marks what was seen": (lambda t: as_grid(t, order="seen"), CODES),
}


def saved(table, folder):
    table.to_csv(folder / "survey.csv", index=False, header=table.columns[0] != 0)
    return folder / "survey.csv"


@pytest.mark.parametrize("layout", BEST_WORST)
def test_every_best_worst_layout_gives_one_fit(layout, tmp_path):
    change, options = BEST_WORST[layout]
    assert_same(fit(saved(change(maxdiff()), tmp_path), **options), fit(maxdiff()))


def test_best_worst_is_the_best_of_all_and_then_the_worst_of_the_rest():
    table = maxdiff(1)
    order = table.sort_values([*TASK, "chosen"], ascending=False).index.to_numpy().reshape(-1, 4)
    terms = (table["product"].to_numpy()[:, None] == ITEMS) * 1.0
    expected = by_hand(terms, [(order, order[:, 0], 1), (order[:, 1:], order[:, 3], -1)])
    scores, in_attributes = fit(table), fit(table, attributes="product")
    assert [scores.log_likelihood, in_attributes.log_likelihood] == pytest.approx([expected] * 2)
    assert sum(scores.utilities.values()) == pytest.approx(0, abs=1e-9)
    assert max(scores.utilities, key=scores.utilities.get) == "fig"
    assert all(0.05 < error < 0.5 for error in scores.standard_errors.values())


@needs_data("maxdiff")
@pytest.mark.parametrize(
    ("name", "options", "log_likelihood", "best"),
    [
        (
            "issues",
            {"column": {"transaction": "task", "product": "item", "chosen": "value"}},
            -10284.8283,
            "healthcare",
        ),
        ("icecream", CODES, -3072.5788, "Chocolate"),
    ],
)
def test_published_best_worst_files(name, options, log_likelihood, best):
    fitted = fit(DATA / "maxdiff" / f"{name}.csv", holdout=0, **options)
    assert fitted.log_likelihood == pytest.approx(log_likelihood, abs=0.01)
    assert max(fitted.utilities, key=fitted.utilities.get) == best


def test_ranks_are_the_first_of_all_and_then_of_the_rest(follow_hint):
    table = conjoint(5)
    terms, order, _ = design(table)
    expected = by_hand(terms, [(order, order[:, 0], 1), (order[:, 1:], order[:, 1], 1)])
    fitted = follow_hint(answered(table, table["rank"]), **CONJOINT, column="chosen=answer")
    assert fitted.log_likelihood == pytest.approx(expected, abs=1e-5)


MISTAKES = {
    "positions": (
        lambda t: answered(t, position(t) * (t.concept == 1)),
        {"column": "chosen=answer"},
    ),
    "repeated positions": (lambda t: answered(t, position(t)), {"column": "chosen=answer"}),
    "none as 9": (lambda t: answered(t, position(t, 9)), POSITION),
    "yes and no": (lambda t: plain(t).assign(chosen=2 - t.chosen), {}),
    "no and yes": (lambda t: plain(t).assign(chosen=1 + t.chosen), {}),
    "-1 for no": (lambda t: plain(t).assign(chosen=2 * t.chosen - 1), {}),
    "none by a name": (
        lambda t: with_none_concept(t).assign(product=lambda t: t.concept.map("_ABCD".__getitem__)),
        {},
    ),
    "levels": (plain, {"categorical": None}),
    "coded choices": (lambda t: wide(t, "{stem}_x{place}y").replace({"chosen": {"4": ""}}), {}),
    "a fourth answer": (wide, {}),
    "respondents unnamed": (
        lambda t: plain(t).assign(chosen=10 * t.chosen).rename(columns={"respondent": "RespID"}),
        {},
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_conjoint_hint_leads_to_the_right_answer(mistake, follow_hint):
    change, options = MISTAKES[mistake]
    fitted = follow_hint(change(conjoint()), **CONJOINT | options)
    assert_same(fitted, fit(plain(conjoint()), **CONJOINT))


@pytest.mark.parametrize("layout", ["long", "grid", "own headings"])
def test_a_best_worst_hint_leads_to_the_right_answer(layout, follow_hint, tmp_path):
    table = maxdiff()
    coded = table.assign(chosen=table.chosen.replace(-1, 2)) if layout == "long" else as_grid(table)
    if layout == "own headings":
        coded = table.rename(columns={"transaction": "task", "product": "item", "chosen": "value"})
    assert_same(follow_hint(saved(coded, tmp_path)), fit(table))


def test_a_code_for_no_answer_is_not_taken_for_points(follow_hint):
    table = plain(conjoint())
    coded = table.assign(chosen=table.chosen.mask(table.respondent == 1, -9))
    fitted = follow_hint(coded, **CONJOINT, allow="passing over 4 of")
    assert_same(fitted, fit(table[table.respondent > 1], **CONJOINT))


def test_what_cannot_be_known_of_a_survey_is_said(tmp_path):
    table = conjoint()
    with pytest.warns(UserWarning, match="as with ratings"):
        read_transactions(
            plain(table).assign(chosen=table.price + 1), attributes="size,price", categorical="size"
        )
    first = plain(table).assign(
        chosen=(table["rank"] == 1) * 1, none=table.left & (table["rank"] == 1)
    )
    with pytest.warns(UserWarning, match="repeat it on every row of the task"):
        read_transactions(first, attributes="size,price", categorical="size")
    many = pd.DataFrame(np.eye(9) - np.eye(9)[::-1], columns=[f"Q1_{at}" for at in range(9)])
    with pytest.warns(UserWarning, match="all 9 items of Q1 as shown.*display order"):
        read_transactions(many.replace(0, np.nan))
    with pytest.warns(UserWarning, match="taking item 1 of Q1 for item 1 of every other task"):
        answers = [[1, -1, None] * 2, [-1, None, 1] * 2]
        read_transactions(pd.DataFrame(answers, columns=[f"Q{q}_{i}" for q in "12" for i in "123"]))
    with pytest.warns(UserWarning, match="--codes names no product"):
        read_transactions(
            plain(table), attributes="size,price", categorical="size", codes="1=small"
        )
    dummy = with_none_concept(table).assign(no_choice=lambda t: (t.concept == 4) * 1)
    with pytest.warns(UserWarning, match="give --column none=no_choice and put 'constant'"):
        expected = fit(dummy.drop(columns="size"), attributes="price,no_choice")
    mended = fit(dummy.drop(columns="size"), attributes="price,constant", column="none=no_choice")
    assert mended.no_purchases and mended.log_likelihood == pytest.approx(expected.log_likelihood)


def test_a_fault_in_a_grid_costs_only_its_own_task(tmp_path):
    grid, table = as_grid(maxdiff()), maxdiff()
    twice = grid.copy()
    twice.iloc[3, 4:10] = twice.iloc[3, 4:10].replace("1", "2")
    with pytest.warns(UserWarning, match="passing over 1 of 72 transactions"):
        assert_same(fit(saved(twice, tmp_path), **CODES), fit(table[4:]))
    grid.iloc[3, 4] = "?"
    with pytest.warns(UserWarning, match="passing over 'Q1', with the same items"):
        assert_same(fit(saved(grid, tmp_path), **CODES), fit(table[table.transaction > 1]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("transaction,product,position 1,a,1 1,b,2", "row 2.*'1' has two positions"),
        ("transaction,product,best,worst 1,a,1,1 1,b,0,0", "row 2.*both best and worst"),
        ("transaction,product,rank 1,a,1 1,b,1", "row 2.*one rank twice"),
        ("item1,item2,best,worst a,b,a,b a,b,c,a", "row 3, column 'best': 'c' is not among"),
        ("Q1_1,Q1_2,Q1_3,Q1_DO 1,-1,,1|3", "row 2, column 'Q1_2'.*display order does not list"),
        ("Q1_1,Q1_2,Q1_3,Q1_DO 1,-1,,1|2|7", "row 2, column 'Q1_DO': '7' is none of"),
    ],
)
def test_a_survey_that_contradicts_itself_is_refused_at_its_place(text, message, tmp_path):
    (tmp_path / "survey.csv").write_text(text.replace(" ", "\n"))
    with pytest.raises(InputError, match=message):
        read_transactions(tmp_path / "survey.csv")
