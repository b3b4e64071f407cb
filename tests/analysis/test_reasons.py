"""Why these products, forcing, rules and segments, against enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from support import allowed, random_constraints, random_instance, random_sizes, seeds

import assortium
from assortium import Constraints, InputError, Instance, LogitMixture, SolverError, solve
from assortium.analysis import sensitivity
from assortium.problem.instance import relabelled
from assortium.solvers import solve as solver

SHOP = {"products": "products.csv", "rankings": "rankings.csv"}


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-5)


def random_problem(rng, kind):
    problem = random_instance(rng, ("tied", "signed"), 6, 15, rng.random() < 0.5, uneven=False)
    count = len(problem.weights)
    if kind == "logit":
        utilities = rng.normal(0, 2, (count, len(problem.products)))
        problem = LogitMixture.build(problem.products, utilities, problem.weights)
    return relabelled(problem, None, rng.integers(0, 3, count))


def best_of(problem, objective, **limits):
    offered = np.array(list(itertools.product([False, True], repeat=len(problem.products))))
    fine = offered[allowed(problem.products, offered, **limits)]
    return max((getattr(problem.evaluate_mask(each), objective) for each in fine), default=None)


@pytest.mark.parametrize("kind", ["revenue", "reach", "logit"])
@pytest.mark.parametrize("seed", range(seeds(15)))
def test_every_figure_agrees_with_enumeration(kind, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, kind)
    objective = kind if kind != "logit" else ["revenue", "reach"][seed % 2]
    names = problem.products.names
    sizes, rules = random_sizes(rng, len(names)), random_constraints(rng, names)
    asked = {"explain": True, "force": names, "current": names[:1], "threads": 1}
    result = solve(problem, objective=objective, constraints=rules, **sizes, **asked)
    found = result.analysis
    if result.revenue is None:
        assert not found.products and not found.forced
        return
    value = getattr(result, objective)

    def check(what_if, sizes=sizes, **changes):
        best = best_of(problem, objective, constraints=replace(rules, **changes), **sizes)
        assert what_if.proved
        if best is None:
            assert (what_if.status, what_if.change) == ("infeasible", None)
            return
        assert what_if.change == near(best - value)
        assert getattr(problem.evaluate(what_if.assortment), objective) == near(best)
        assert {*result.assortment, *what_if.add} - {*what_if.drop} == {*what_if.assortment}

    for product in found.products:
        rest = problem.evaluate(set(result.assortment) - {product.name})
        assert product.loss == near(value - getattr(rest, objective))
        assert product.alone == near(problem.evaluate([product.name]).reach)
        assert product.share * (product.leaving or 0) == near(result.reach - rest.reach)
        for name, share in rest.shares.items():
            assert product.share * product.switches.get(name, 0) == near(
                share - result.shares[name]
            )
        check(product.without, exclude=[*rules.exclude, product.name])
    for name in names:
        check(found.forced[name], include=[*rules.include, name])
    for rule in found.rules:
        word, second = rule.label.split()[:2]
        if word == "size":
            low = sizes.get("size", sizes.get("min_size", 0))
            high = sizes.get("size", sizes.get("max_size", 99))
            check(rule.eased, {"min_size": low - 1, "max_size": high + 1})
        elif word == "limit":
            others = [each for at, each in enumerate(rules.limits, 1) if at != int(second)]
            check(rule.eased, limits=others)
        else:
            check(rule.eased, **{word: [each for each in getattr(rules, word) if each != second]})
        assert rule.binds == (rule.eased.change > 1e-9)
    business = [rule for rule in found.rules if not rule.label.startswith("size")]
    assert len(business) == len(rules.include) + len(rules.exclude) + len(rules.limits)
    assert found.current.gain == near(value - getattr(problem.evaluate(names[:1]), objective))
    for segment in found.segments:
        members = problem.segments.codes == problem.segments.names.index(segment.name)
        assert segment.customers == members.sum()
        if segment.weight:
            own = problem.subset(members).evaluate(result.assortment)
            assert (segment.revenue, segment.reach) == near((own.revenue, own.reach))
            assert segment.shares == near(own.shares)
    assert sum(each.weight * (each.revenue or 0) for each in found.segments) == near(result.revenue)


def test_buyers_who_always_take_one_product_still_have_a_second_choice():
    mixture = LogitMixture.build({"a": 2, "b": 1}, [[900, np.log(3)]])
    first, _ = solve(mixture, size=2, explain=True).analysis.products
    assert (first.switches, first.leaving) == (near({"b": 0.75}), near(0.25))


def test_a_rule_can_bind_short_of_its_limit(shop):
    rules = {"limits": [{"sum": "width", "max": 3.5}, {"count_by": "brand", "max": 2}]}
    found = solve(assortium.read(**SHOP), max_size=2, constraints=rules, output="a.xlsx").analysis
    width, brand, size = found.rules
    assert (width.used, width.at_limit, width.binds) == (3, False, True)
    assert width.eased.change == near(2.8 - 2.0)
    assert brand.binds is False
    assert (size.at_limit, size.eased, found.products[0].without) == (False, None, None)


def test_a_product_is_forced_in_at_its_best_price(shop):
    (shop / "prices.csv").write_text("product,price,revenue\na,1,1\na,2,2\nb,5,5\n")
    instance = Instance.from_rankings("prices.csv", [["a@1", "a@2"], ["b"]])
    forced = solve(instance, max_size=1, force=["a", "a@1"]).analysis.forced
    assert (forced["a"].add, forced["a"].change, forced["a@1"].change) == (["a@2"], -1.5, -2)


@pytest.fixture
def solves(monkeypatch):
    """The time limit of each further solve. A test may put in how a solve ends."""
    limits, endings = [], {}

    def recorded(problem, request):
        limits.append(request.time_limit)
        ending = endings.get(len(limits), {})
        if isinstance(ending, BaseException):
            raise ending
        result = solver.solve(problem, replace(request, time_limit=None))
        return replace(result, **{"seconds": 10.0, **ending})

    monkeypatch.setattr(sensitivity, "solve", recorded)
    return limits, endings


def test_nothing_is_solved_again_unless_it_is_asked_for(shop, solves):
    instance = assortium.read(**SHOP)
    assert solve(instance).analysis is None
    solve(instance, max_size=2, current=["tea"], force=["tea"], output="a.xlsx")
    assert solves[0] == []


def test_further_solves_share_the_time_limit(shop, solves):
    limits, endings = solves
    endings[2] = {"seconds": 1000.0, "status": "time_limit", "bound": 2.6}
    result = solve(assortium.read(**SHOP), max_size=2, explain=True, time_limit=900)
    left = 900 - result.seconds
    assert limits == near([left / 3, (left - 10) / 2])
    first, second = (each.without for each in result.analysis.products)
    assert first.proved and not second.proved
    assert result.tables()["why"].status[1].startswith("not proved: 0.2000 to")
    assert result.analysis.rules[0].binds is None
    assert "no time" in result.tables()["rules"].status[0]


@pytest.mark.parametrize("ending", [KeyboardInterrupt(), {"status": "interrupted"}])
def test_ctrl_c_keeps_what_is_done_and_solves_no_more(shop, solves, ending):
    limits, endings = solves
    endings[2] = ending
    result = solve(assortium.read(**SHOP), max_size=2, explain=True, output="a.xlsx")
    assert (result.status, len(limits)) == ("optimal", 2)
    assert [each.without.proved for each in result.analysis.products] == [True, False]
    assert "interrupted" in result.analysis.notes[0] and (shop / "a.xlsx").exists()


def test_a_failed_solve_does_not_cost_the_answer(shop, solves):
    solves[1][1] = SolverError("too fine")
    result = solve(assortium.read(**SHOP), folds=2, force="coffee")
    assert result.analysis.folds is None and "too fine" in result.analysis.notes[0]
    assert result.analysis.forced["coffee"].proved


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"force": ["cofee"]}, "force: unknown product 'cofee'.*did you mean"),
        ({"current": 1.5}, "current must be a list"),
        ({"explain": "yes"}, "explain must be True or False"),
        ({"folds": 1}, "folds must be a whole number of at least 2"),
        ({"folds": 5}, "4 customers cannot fill 5 folds"),
        ({"report": "page.pdf"}, "must end in .html or .htm"),
        ({"output": "table.csv"}, "must end in .xlsx"),
        ({"output": "products.csv/a.xlsx"}, "cannot write it"),
        ({"output": "x" * 300 + ".xlsx"}, "cannot write it"),
    ],
)
def test_mistakes_show_before_anything_is_solved(shop, monkeypatch, asked, message):
    monkeypatch.setattr("assortium.solvers.solve.solve", None)
    with pytest.raises(InputError, match=message):
        solve(assortium.read(**SHOP), **asked)


def test_a_logit_model_is_explained_and_a_sampled_one_is_not(shop):
    products, model = {"a": 3, "b": 2, "c": 1}, assortium.MNL({"a": 0, "b": 0, "c": 0})
    rules = Constraints(exclude=["b"])
    found = assortium.optimize(products, model, constraints=rules, explain=True, force="c").analysis
    assert found.forced["c"].change == near(4 / 3 - 3 / 2)
    assert found.products[0].without.assortment == ["c"]
    assert found.rules[0].eased.change == near(5 / 3 - 3 / 2)
    with pytest.raises(InputError, match="solved exactly"):
        assortium.optimize(products, model, samples=50, explain=True)
    sampled = assortium.optimize(products, model, samples=50, test_samples=500, output="a.xlsx")
    assert sampled.tables()["products"].revenue.sum() == near(sampled.revenue)


def test_a_logit_model_lists_its_alternatives():
    products, model = {"a": 3, "b": 2, "c": 1}, assortium.MNL({"a": 0, "b": 0, "c": 0})
    found = assortium.optimize(products, model, alternatives=3)
    assert [each["revenue"] for each in found.to_dict()["alternatives"]] == near([5 / 3, 1.5, 1.5])
    assert len(found.tables()["alternatives"]) == 3
    with pytest.raises(InputError, match="alternatives need a logit model"):
        assortium.optimize(products, model, samples=50, alternatives=3)
