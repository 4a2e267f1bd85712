"""A reader's own Pyomo model, through the book's whole method."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy import stats
from two_stages import by_pyomo, farm, some_model, switches

import robustbw as rb
from robustbw.twostage import evpi, extensive, from_pyomo, l_shaped, optimality_gap, vss

METHODS = {"extensive": extensive, "cuts": lambda problem: l_shaped(problem, gap=0)}
both = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
YEARS = [1.2, 1.0, 0.8]


@pytest.fixture(scope="module")
def farmer():
    return from_pyomo(farm, YEARS, first_stage=["acres"])


@both
def test_the_farmer_has_the_published_profit_by_name(farmer, method):
    found = method(farmer)
    assert found.values["acres"] == pytest.approx({"wheat": 170, "corn": 80, "beets": 250})
    assert found.objective == pytest.approx(108_390)
    assert 108_389.99 < found.lower_bound <= found.objective < found.upper_bound < 108_390.01
    score = farmer.score(found.values)
    assert score.costs == pytest.approx([167_000, 109_350, 48_820])
    assert score.values(0)["sell"] == pytest.approx({"wheat": 310, "corn": 48, "beets": 6000})
    assert score.values(2)["dump"] == 0


def test_the_farmer_has_the_published_vss_and_evpi(farmer):
    assert (vss(farmer), evpi(farmer)) == pytest.approx((1_150, 7_015.56), abs=0.01)


@both
@pytest.mark.parametrize("alpha", [0.8, 1])
def test_cvar_lifts_the_farmers_worst_year(farmer, method, alpha):
    careful = farmer.with_cvar(alpha)
    found = method(careful)
    assert farmer.score(found.x).costs.min() == pytest.approx(59_950)
    assert found.objective == careful.score(found.x).objective == pytest.approx(59_950)
    assert careful.score(found.x).mean == farmer.score(found.x).mean < 108_390


def test_results_show_as_tables(farmer):
    found = extensive(farmer)
    shown = "profit 108,390 acres[wheat] 170 acres[corn] 80 acres[beets] 250"
    assert " ".join(repr(found).split()) == f"The best plan name value {shown}"
    assert "<td>48,820</td>" in farmer.score(found.x)._repr_html_()
    too_much = farmer.score([200, 200, 200])
    assert "breaks the constraint land" in repr(too_much)
    assert too_much.mean == -np.inf
    with pytest.raises(ValueError, match="breaks the constraint land"):
        too_much.values(0)
    with pytest.raises(ValueError, match=r"no value for acres\[corn\]"):
        farmer.score({"acres": {"wheat": 1, "beets": 1}})


@pytest.mark.parametrize("seed", range(40))
def test_a_random_model_agrees_with_pyomos_own_extensive_form(seed):
    has_integer_recourse, risk = seed % 5 == 0, [(0, 0), (0.7, 1), (0.4, 0.5)][seed % 3]
    build, scenarios, chances = some_model(seed, has_integer_recourse)
    problem = from_pyomo(build, scenarios, ["x", "free"], chances).with_cvar(*risk)
    best = by_pyomo(build, scenarios, chances, ["x", "free"], *risk)
    for method in [extensive] if has_integer_recourse else METHODS.values():
        if best is None:
            with pytest.raises(ValueError, match="infeasible"):
                method(problem)
            continue
        found = method(problem)
        assert (found.lower_bound, found.objective, found.upper_bound) == pytest.approx(
            [best] * 3, 1e-6, 1e-6
        )
        # Put the values back into the reader's own model.
        score, model = problem.score(found.x), build(0)
        for name, values in (found.values | score.values(0)).items():
            model.component(name).set_values(values if isinstance(values, dict) else {None: values})
        assert pyo.value(model.goal) == pytest.approx(score.costs[0])
        assert min(one.slack() for one in model.component_data_objects(pyo.Constraint)) > -1e-6


@both
@pytest.mark.parametrize("seed", range(24))
def test_a_big_m_of_any_size_gives_the_optimum(method, seed):
    build, demand, chances, least = switches(seed, big_m=10.0 ** (2 * (seed // 4) + 2))
    found = method(from_pyomo(build, demand, ["flag", "size"], chances))
    assert (found.objective, found.lower_bound) == pytest.approx((least, least))


def test_a_big_m_that_takes_too_much_branching_is_named(monkeypatch):
    monkeypatch.setattr("robustbw.stages.programme.MOST_NODES", 1)
    build, demand, chances, _ = switches(0, big_m=1e10)
    with pytest.raises(ValueError, match=r"gate\[\d\] has a big M"):
        extensive(from_pyomo(build, demand, ["flag", "size"], chances))


def test_cuts_refuse_integer_recourse_with_the_reason():
    build, scenarios, _ = some_model(0, integer_recourse=True)
    with pytest.raises(ValueError, match=r"y\[3\] is an integer .* need not be convex"):
        l_shaped(from_pyomo(build, scenarios, ["x", "free"]))


def changed(change):
    def build(weather):
        change(model := farm(weather), weather)
        return model

    return build


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda m, w: m.add_component("area", pyo.Constraint(expr=m.dump * m.dump <= 4)),
            "area is not linear",
        ),
        (lambda m, w: m.profit.set_value(abs(m.dump)), "profit is not linear"),
        (lambda m, w: m.profit.set_value(np.nan * m.dump), "profit has a number that is not"),
        (lambda m, w: m.profit.deactivate(), "one active objective, and it has none"),
        (lambda m, w: m.profit.set_sense(1 if w == 1 else -1), "profit is minimised in one"),
        (lambda m, w: m.profit.set_value(farm(w).dump), "dump, which belongs to another model"),
        (lambda m, w: m.acres["corn"].setub(100 * w), r"the bounds of acres\[corn\]"),
        (lambda m, w: w == 1 and m.acres["corn"].fix(3), r"the bounds of acres\[corn\]"),
        (
            lambda m, w: w == 1 and setattr(m.acres["corn"], "domain", pyo.NonNegativeIntegers),
            r"the domain of acres\[corn\]",
        ),
        (
            lambda m, w: w == 1 and m.acres.index_set().add("rye") and m.acres["rye"],
            r"acres\[rye\] in only one",
        ),
        (lambda m, w: m.del_component("acres"), "no variable named 'acres'; its variables are buy"),
        (
            lambda m, w: m.add_component("one_of", pyo.SOSConstraint(var=m.sell, sos=1)),
            "one_of is a SOS",
        ),
    ],
)
def test_a_slip_names_its_component(change, cause):
    with pytest.raises(ValueError, match=cause):
        from_pyomo(changed(change), YEARS, ["acres"])


def test_the_arguments_are_checked():
    for arguments, cause in [
        ((farm(1), YEARS, ["acres"]), "must be a function"),
        ((lambda _: None, YEARS, ["acres"]), "must return a pyo.ConcreteModel"),
        ((farm, [], ["acres"]), "scenarios is empty"),
        ((farm, {1.2: 0.9, 0.8: 0.1}, ["acres"]), "is a dictionary"),
        ((farm, YEARS, []), "first_stage needs the names"),
        ((farm, YEARS, ["land"]), "no variable named 'land'"),
        ((farm, YEARS, ["acres"], [0.5, 0.5]), "one for each scenario"),
    ]:
        with pytest.raises(ValueError, match=cause):
            from_pyomo(*arguments)
    with pytest.raises(rb.TooLargeError, match="5,000,000 scenarios"):
        from_pyomo(farm, [1] * 5_000_000, ["acres"])


def test_one_member_of_a_variable_can_be_the_first_stage():
    found = extensive(from_pyomo(farm, YEARS, ["acres[beets]"]))
    assert list(found.values["acres"]) == ["beets"]
    assert 108_390 < found.objective < 108_390 + 7_016


def test_a_random_rule_on_the_first_stage_holds_in_every_scenario():
    def own_corn(model, weather):
        model.own = pyo.Constraint(expr=3 * weather * model.acres["corn"] >= 240)

    found = extensive(from_pyomo(changed(own_corn), YEARS, ["acres"]))
    assert found.values["acres"]["corn"] == pytest.approx(100)


def test_the_gap_is_estimated_as_mak_morton_and_wood_do():
    samples, plan = np.random.default_rng(0).uniform(0.8, 1.2, (5, 8)), [120, 80, 300]
    batches = [from_pyomo(farm, years, ["acres"]) for years in samples]
    fixed = changed(
        lambda model, _: [one.fix(a) for one, a in zip(model.acres.values(), plan, strict=True)]
    )
    gaps = [
        by_pyomo(farm, years, [1 / 8] * 8, ["acres"]) - by_pyomo(fixed, years, [1 / 8] * 8, [])
        for years in samples
    ]
    limit = stats.t.ppf(0.95, 4, np.mean(gaps), stats.sem(gaps))
    assert optimality_gap(plan, batches) == pytest.approx((np.mean(gaps), limit), abs=0.01)
    with pytest.raises(ValueError, match="at least two batches"):
        optimality_gap(plan, batches[:1])


@pytest.mark.parametrize(
    ("change", "name"),
    [(lambda m, w: w > 1 and m.feed["wheat"].deactivate(), r"feed\[wheat\]"),
     (lambda m, w: w < 1 and m.dump.fix(0), "dump")],
)  # fmt: skip
def test_scenarios_of_different_shapes_have_no_mean(change, name):
    with pytest.raises(ValueError, match=f"no mean, because {name}"):
        vss(from_pyomo(changed(change), YEARS, ["acres"]))


def test_a_table_gives_its_rows_and_a_slice_gives_its_variables():
    def shops(row):
        model = pyo.ConcreteModel()
        model.shop = pyo.Block(["north", "south"])
        for name, shop in model.shop.items():
            shop.early, shop.extra, shop.late = (pyo.Var(bounds=(0, 9)) for _ in range(3))
            shop.serve = pyo.Constraint(expr=shop.early + shop.extra + shop.late >= row[name])
        model.cost = pyo.Objective(
            expr=sum(s.early + 2 * s.extra + 9 * s.late for s in model.shop.values())
        )
        return model

    table = pd.DataFrame({"north": [4, 12], "south": [3, 1]})
    problem = from_pyomo(shops, table, ["shop[*].early", "shop[*].extra"])
    found = extensive(problem)
    assert found.values["shop[north].extra"] == found.values["shop[south].early"] == 3
    assert found.objective == problem.score(found).mean == pytest.approx(18)


def kiosk(scenario):
    """Buy at 1, and pay a price for each unit that is missing. A rebate may have no limit."""
    demand, price, most_rebate = scenario
    model = pyo.ConcreteModel()
    model.stock, model.short = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.rebate = pyo.Var(bounds=(0, most_rebate))
    model.cover = pyo.Constraint(expr=model.stock + model.short >= demand)
    model.cost = pyo.Objective(expr=model.stock + price * model.short - model.rebate)
    return model


@both
def test_an_impossible_scenario_may_be_unbounded_and_an_optimum_may_be_0(method):
    found = method(from_pyomo(kiosk, [(0.3, 5, 0.1 + 0.2), (1, 5, None)], ["stock"], [1, 0]))
    assert (found.objective, found.gap) == pytest.approx((0, 0))
    assert "The best plan" in repr(found)


@both
@pytest.mark.parametrize("price", [1e8, 1e12, 1e14, 1e16])
def test_a_very_rare_disaster_gives_the_optimum_or_an_error(method, price):
    chances = [1 - 2 / price, 2 / price]
    problem = from_pyomo(kiosk, [(10, 5, 0), (200, price, 0)], ["stock"], chances)
    try:
        found = method(problem)
    except ValueError as error:
        assert price > 1e8 and "no answer passed its check" in str(error)
    else:
        assert (found.objective, found.lower_bound) == pytest.approx((200, 200))
