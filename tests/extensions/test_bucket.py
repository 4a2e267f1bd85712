"""The token bucket, against a MIP that counts the tokens which are there, not those gone."""

import numpy as np
import pytest
from hypothesis import given, settings
from programmes import add_levels, least, model
from slow_and_sure import problems, random_problem, recourse_objective

import robustbw as rb
from robustbw import paper
from robustbw.extensions import Bucket


def optimum(scenarios, tariff, price, depth=None, changes_of=None):
    mip = model()
    rates, bill = add_levels(mip, tariff, scenarios.periods)
    size = mip.addVariable() if depth is None else mip.addVariable(depth, depth)
    for week, chance in zip(scenarios.demand, scenarios.probabilities, strict=True):
        tokens = size
        for demand, rate in zip(week, rates, strict=True):
            sent, left = mip.addVariable(ub=demand), mip.addVariable()
            mip.addConstr(left + sent <= tokens + rate)
            mip.addConstr(left <= size)
            bill, tokens = bill + 6 * chance * (float(demand) - sent), left
    if changes_of is not None:
        before = [tariff.initial_level, *rates]
        for t in np.flatnonzero(np.diff(changes_of, prepend=tariff.initial_level) == 0):
            mip.addConstr(rates[t] == before[t])
    return least(mip, bill + price * size)


def test_it_is_close_to_the_mips_optimum_and_exact_for_its_own_changes():
    gaps = []
    for seed in range(40):
        scenarios, tariff = random_problem(seed, count=3, periods=6)
        price, depth = 2 + seed % 5, [None, 25.0][seed % 2]
        plan = Bucket(price, depth=depth, recourse=6).plan(scenarios, tariff)
        gaps.append(plan.objective / optimum(scenarios, tariff, price, depth) - 1)
        prepaid = rb.Tariff(0, tariff.variable, tariff.initial_level)
        same_changes = optimum(scenarios, prepaid, price, depth, plan.rate.levels)
        assert plan.objective - plan.rate.fixed_cost == pytest.approx(same_changes)
    assert min(gaps) > -1e-7 and np.mean(gaps) < 0.005 and max(gaps) < 0.05


@settings(max_examples=40)
@given(problems())
def test_with_no_bucket_it_costs_what_rer_does(problem):
    scenarios, tariff = problem
    rer = recourse_objective(rb.RER(6).plan(*problem).levels, scenarios, tariff, 6)[0]
    assert Bucket(1, depth=0, recourse=6).plan(*problem).objective == pytest.approx(rer)
    too_dear = Bucket(1000, recourse=6).plan(*problem)
    assert (too_dear.depth, too_dear.objective) == (0, pytest.approx(rer))


def test_the_bucket_fills_to_its_depth_and_drains_to_nothing():
    plan = Bucket(2, depth=3).plan(rb.Scenarios([[8, 2, 8, 2, 8]]), rb.Tariff(10, 1))
    week = rb.Scenarios([[0, 7, 9, 4, 0]])
    assert plan.rate.levels == pytest.approx([5] * 5)
    assert plan.tokens(week)[0] == pytest.approx([3, 1, 0, 1, 3])
    assert plan.lost(week)[0] == pytest.approx([0, 0, 3, 0, 0])
    assert plan.bills(week) == pytest.approx([10 + 25 + 2 * 3 + 10 * 3])


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_demand_does_not_matter(unit):
    scenarios, _ = random_problem(1, count=3, periods=8)
    usual = Bucket(3, recourse=6).plan(scenarios, rb.Tariff(30, 1))
    scaled = rb.Scenarios(unit * scenarios.demand, scenarios.probabilities)
    plan = Bucket(3 / unit, recourse=6 / unit).plan(scaled, rb.Tariff(30, 1 / unit))
    assert plan.objective == pytest.approx(usual.objective)


def test_bad_input_is_named():
    week, tariff = rb.Scenarios([[1, 2]]), rb.Tariff(1, 1)
    with pytest.raises(ValueError, match="depth_price is -1"):
        Bucket(-1).plan(week, tariff)
    with pytest.raises(ValueError, match="the plan has 2 periods, but the demand has 1"):
        Bucket(1).plan(week, tariff).bills(rb.Scenarios([[1]]))
    with pytest.raises(rb.TooLargeError, match="200 scenarios"):
        Bucket(1).plan(rb.Scenarios(np.ones((200, 336))), tariff)


@pytest.mark.parametrize("recourse", [1e8, 1e9, 1e10, 1e100])
def test_a_prohibitive_recourse_does_not_drown_the_other_prices(recourse):
    plan = Bucket(2, recourse=recourse).plan(rb.Scenarios([[8, 2, 8, 2, 8]]), rb.Tariff(10, 1))
    assert plan.objective == pytest.approx(41)
    weeks = rb.Scenarios(paper.instance(0)[0].demand[:5, :48])
    plan = Bucket(20, recourse=recourse).plan(weeks, rb.Tariff(850, 5))
    assert plan.objective == pytest.approx(54_555, abs=1)
