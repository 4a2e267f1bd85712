"""`OnLevels`, against a search of every plan on the levels."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from slow_and_sure import (
    adapted_cost,
    coverage,
    problems,
    random_problem,
    recourse_objective,
    reservation_costs,
    shortfalls,
)

import robustbw as rb
from robustbw import extensions
from robustbw.policy import follow
from robustbw.solvers import recourse as solver

pytestmark = pytest.mark.filterwarnings("ignore:some demand is above the top level")

# Each menu is its arguments and its levels. The multiples reach past any demand or initial level.
LISTS = st.lists(st.sampled_from([0, 1, 3, 4, 6.5, 12, 20]), min_size=1, max_size=5)
MENUS = LISTS.map(lambda levels: ({"levels": levels}, levels)) | st.sampled_from([2.5, 3, 4]).map(
    lambda step: ({"step": step}, np.arange(0, 25, step))
)


def every_plan(levels, periods):
    return np.array(list(product(levels, repeat=periods)), dtype=float)


@given(problems(), MENUS, st.data())
def test_rer_is_exact(problem, menu, data):
    (scenarios, tariff), (options, levels) = problem, menu
    recourse = np.array([data.draw(st.integers(0, 12)) for _ in range(scenarios.periods)])
    plan = rb.OnLevels(rb.RER(recourse), **options).plan(scenarios, tariff)
    best = recourse_objective(every_plan(levels, scenarios.periods), scenarios, tariff, recourse)
    assert set(plan.levels) <= set(levels)
    assert recourse_objective(plan.levels, scenarios, tariff, recourse) == pytest.approx(best.min())


@pytest.mark.parametrize("seed", range(10))
def test_rer_is_exact_when_nothing_is_round(seed):
    scenarios, tariff = random_problem(seed, 5, 5)
    plan = rb.OnLevels(rb.RER(6), step=17).plan(scenarios, tariff)
    best = recourse_objective(every_plan(range(0, 140, 17), 5), scenarios, tariff, 6).min()
    assert recourse_objective(plan.levels, scenarios, tariff, 6) == pytest.approx(best)


@given(problems(), MENUS, st.sampled_from([rb.DED(), rb.DSU(0.5), rb.DWC(), rb.SCC(0.6)]))
def test_substitutes_are_covered_at_the_least_cost(problem, menu, strategy):
    (scenarios, tariff), (options, levels) = problem, menu
    needed = np.minimum(strategy.substitute(scenarios), max(levels)) - 1e-9
    plans = every_plan(levels, scenarios.periods)
    plan = rb.OnLevels(strategy, **options).plan(scenarios, tariff)
    assert set(plan.levels) <= set(levels)
    assert (plan.levels >= needed).all()
    best = reservation_costs(plans[(plans >= needed).all(axis=1)], tariff).min()
    assert plan.cost == pytest.approx(best)


@given(problems(), MENUS, st.sampled_from([0, 0.3, 0.5, 0.8, 1]))
def test_cc_is_exact(problem, menu, confidence):
    (scenarios, tariff), (options, levels) = problem, menu
    reachable = rb.Scenarios(np.minimum(scenarios.demand, max(levels)), scenarios.probabilities)
    plans = every_plan(levels, scenarios.periods)
    best = reservation_costs(plans[coverage(plans, reachable) >= confidence - 1e-9], tariff).min()
    plan = rb.OnLevels(rb.CC(confidence), **options).plan(scenarios, tariff)
    assert set(plan.levels) <= set(levels)
    assert coverage(plan.levels, reachable) >= confidence - 1e-9
    assert (plan.cost, plan.lower_bound) == pytest.approx((best, best))


@given(problems(), MENUS)
def test_top_up_recourse_keeps_to_the_levels(problem, menu):
    (scenarios, tariff), (options, levels) = problem, menu
    plan = rb.OnLevels(rb.TopUpRecourse(), **options).plan(scenarios, tariff)
    assert set(plan.levels) <= set(levels)


def test_top_up_recourse_may_go_down_to_a_level():
    weeks, tariff = rb.Scenarios([[5, 5]] * 3 + [[6, 6]]), rb.Tariff(10, 1, initial_level=7)
    plan = rb.OnLevels(rb.TopUpRecourse(), [0, 5, 20]).plan(weeks, tariff)
    best = min(every_plan([0, 5, 20], 2), key=lambda levels: adapted_cost(levels, weeks, tariff))
    assert_array_equal(plan.levels, best)


def test_it_beats_rounding_the_plan():
    weeks, tariff = rb.Scenarios([[9, 12, 9, 12]]), rb.Tariff(fixed=2, variable=1)
    rounded = 10 * np.ceil(rb.RER(2).plan(weeks, tariff).levels / 10)
    plan = rb.OnLevels(rb.RER(2), step=10).plan(weeks, tariff)
    ours, theirs = recourse_objective(np.array([plan.levels, rounded]), weeks, tariff, 2)
    assert ours < theirs


def test_a_fine_step_comes_close_to_the_free_plan():
    scenarios, tariff = random_problem(0, 12, 336)
    plans = [s.plan(scenarios, tariff) for s in (rb.RER(9), rb.OnLevels(rb.RER(9), step=1e-6))]
    free, held = (recourse_objective(plan.levels, scenarios, tariff, 9)[0] for plan in plans)
    assert free <= held <= free * (1 + 1e-6) + tariff.fixed[0]


@pytest.mark.parametrize(
    ("strategy", "demand", "step", "level"),
    [
        (rb.DWC(), 0.3, 0.1, 0.3),
        (rb.DWC(), np.nextafter(100, 200), 10, 110),
        (rb.DSU(0.1), 100, 10, 110),
        (rb.SingleAllocation(), 101, 10, 110),
    ],
)
def test_floats_neither_add_a_level_nor_lose_one(strategy, demand, step, level):
    plan = rb.OnLevels(strategy, step=step).plan(rb.Scenarios([[demand]]), rb.Tariff(1, 1))
    assert plan.levels.tolist() == [level]


def test_demand_above_the_top_level_is_reported():
    with pytest.warns(UserWarning, match="above the top level, 20,"):
        plan = rb.OnLevels(rb.DWC(), [20, 10]).plan(rb.Scenarios([[5, 25]]), rb.Tariff(1, 1))
    assert plan.levels.tolist() == [10, 20]


def test_it_has_a_name_and_can_go_to_another_process():
    strategies = [rb.OnLevels(rb.RER(), step=10), rb.OnLevels(rb.DED(), [200, 100, 100])]
    assert list(map(str, strategies)) == ["RER in steps of 10", "DED at levels 100, 200"]
    assert pickle.loads(pickle.dumps(strategies)) == strategies


@pytest.mark.parametrize(
    ("one", "other", "both"),
    [
        ({"step": 1}, {"step": 10}, {"step": 10}),
        ({"step": 0.4}, {"step": 0.6}, {"step": 1.2}),
        ({"step": 0.1}, {"levels": [0.3, 4.25, 12, 20]}, {"levels": [0.3, 12, 20]}),
        ({"levels": [4, 12, 20]}, {"levels": [5, 12, 19, 20]}, {"levels": [12, 20]}),
    ],
)
def test_nested_menus_intersect_in_either_order(one, other, both):
    problem = rb.Scenarios([[11, 19, 4, 0.2]]), rb.Tariff(0, 1)
    right = rb.OnLevels(rb.DWC(), **both).plan(*problem).levels.tolist()
    for inner, outer in ((one, other), (other, one)):
        nested = rb.OnLevels(rb.OnLevels(rb.DWC(), **inner), **outer)
        assert nested.plan(*problem).levels.tolist() == right


def test_menus_with_no_level_in_common_are_refused():
    with pytest.raises(ValueError, match="no level can be ordered both at levels 5 and in steps"):
        rb.Menu([5]) & rb.Menu(step=2)


class Cautious(rb.DED):
    def plan(self, scenarios, tariff):
        return rb.DWC().plan(scenarios, tariff)


class Median:
    def plan(self, scenarios, tariff):
        return rb.solve(np.median(scenarios.demand, axis=0), tariff)


class ByHand:
    def plan(self, scenarios, tariff):
        return rb.Plan(scenarios.demand[0], tariff)


def test_a_readers_strategy_is_solved_on_the_levels_or_refused_with_the_reason():
    weeks, tariff = rb.Scenarios([[11, 19, 4], [11, 19, 4], [25, 1, 1]]), rb.Tariff(6, 1)
    assert rb.OnLevels(Cautious(), step=10).plan(weeks, tariff).levels.tolist() == [30, 20, 10]
    assert rb.OnLevels(Median(), step=10).plan(weeks, tariff).levels.tolist() == [20, 20, 10]
    with pytest.raises(ValueError, match="ByHand cannot be solved in steps of 10: it chose 4,"):
        rb.OnLevels(ByHand(), step=10).plan(weeks, tariff)


def weekly_bills(plans, scenarios, tariff, factor):
    lost = (shortfalls(plans, scenarios) * tariff.variable).sum(axis=2)
    return reservation_costs(plans, tariff)[:, None] + factor * lost


@pytest.mark.parametrize("seed", range(12))
def test_the_strategies_for_risk_bracket_their_optimum_on_the_levels(seed):
    scenarios, tariff = random_problem(seed, 4, 4)
    levels, penalty = [0, 20, 45, 70, 100], rb.Penalty(4)
    plans = every_plan(levels, 4)
    bills = weekly_bills(plans, scenarios, tariff, 4)
    mean, highest = scenarios.probabilities @ scenarios.demand, scenarios.demand.max(axis=0)
    one_raised = rb.Scenarios(np.where(np.eye(4), highest, mean))
    objectives = {
        rb.CVaR(1, penalty=penalty): bills.max(axis=1),
        rb.MinMaxRegret(penalty): (bills / rb.cert(scenarios, tariff) - 1).max(axis=1),
        rb.Budgeted(1, penalty): weekly_bills(plans, one_raised, tariff, 4).max(axis=1),
    }
    for strategy, values in objectives.items():
        plan = rb.OnLevels(strategy, levels).plan(scenarios, tariff)
        (own,) = values[(plans == plan.levels).all(axis=1)]
        assert plan.objective == pytest.approx(own)
        assert plan.lower_bound <= values.min() + 1e-9 * abs(values.min())
    assert plan.objective <= 1.001 * values.min()


@given(problems(), MENUS)
def test_a_tree_with_no_fork_is_exact_on_the_levels(problem, menu):
    (scenarios, tariff), (options, levels) = problem, menu
    tree = rb.OnLevels(extensions.Tree([], recourse=6), **options).plan(scenarios, tariff)
    plan = follow(tree, scenarios.demand[0], tariff)
    best = recourse_objective(every_plan(levels, scenarios.periods), scenarios, tariff, 6).min()
    assert recourse_objective(plan.levels, scenarios, tariff, 6) == pytest.approx(best)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either levels or step"),
        ({"levels": [1], "step": 1}, "either levels or step"),
        ({"levels": 10}, "give step="),
        ({"levels": []}, "levels is empty"),
        ({"levels": [1, -1]}, r"levels\[1\] is -1"),
        ({"step": 0}, "step is 0"),
        ({"step": np.nan}, "step is nan"),
    ],
)
def test_bad_levels(options, message):
    with pytest.raises(ValueError, match=message):
        rb.OnLevels(rb.RER(), **options)


def test_limits_on_size(monkeypatch):
    weeks, tariff = rb.Scenarios([[10, 50, 90]]), rb.Tariff(1, 1)
    with pytest.raises(rb.TooLargeError, match="too fine"):
        rb.OnLevels(rb.RER(), step=1e-20).plan(weeks, tariff)
    monkeypatch.setattr(solver, "MAX_WORK", 10)
    with pytest.raises(rb.TooLargeError, match="use a larger step"):
        rb.OnLevels(rb.RER(), step=1).plan(weeks, tariff)
