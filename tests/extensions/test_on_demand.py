"""Buying on demand, against the rule written out plainly and against hindsight."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from slow_and_sure import every_plan, problems, random_problem, recourse_objective

import robustbw as rb
from robustbw.extensions import OnDemand


def rule(scenarios, tariff, refusal=0, headroom=0, patience=1):
    """Buying everything on demand, with the rule's settings in place of the tuned ones."""
    plan = OnDemand(0, refusal, reserve=False, recourse=6).plan(scenarios, tariff)
    return replace(plan, headroom=headroom, patience=patience)


def bill_step_by_step(week, plan, tariff, premium):
    def cost(level, t):
        missing = max(week[t] - plan.reserved.levels[t] - level, 0)
        return (1 + premium) * tariff.variable[t] * level + 6 * missing

    level, account, bill = 0, 0, plan.reserved.cost
    for t, (demand, reserved) in enumerate(zip(week, plan.reserved.levels, strict=True)):
        wanted = demand * (1 + plan.headroom) - reserved if demand > reserved else 0
        extra, change = cost(level, t) - cost(wanted, t), (1 + premium) * tariff.fixed[t]
        account = account + extra if extra > 0 else 0
        if extra > 0 and (account >= plan.patience * change or demand <= reserved > 0):
            level, account, bill = wanted, 0, bill + change
        bill += cost(level, t)
    return bill


@pytest.mark.parametrize("seed", range(8))
def test_the_bills_are_those_of_the_rule_step_by_step(seed):
    scenarios, tariff = random_problem(seed, count=5, periods=30)
    tariff = rb.Tariff(tariff.fixed / 30, tariff.variable)
    plan = replace(OnDemand(0.25, recourse=6).plan(scenarios, tariff), headroom=0.1, patience=2)
    assert plan.bought(scenarios).any()
    slowly = [bill_step_by_step(week, plan, tariff, 0.25) for week in scenarios.demand]
    assert_allclose(plan.bills(scenarios), slowly)


@given(problems(most_scenarios=1))
def test_no_week_is_cheaper_than_the_best_of_all_plans_in_hindsight(problem):
    week, tariff = problem
    best = recourse_objective(every_plan(week, tariff), week, tariff, 6).min()
    plan = OnDemand(0, reserve=False, recourse=6).plan(week, tariff)
    assert plan.objective >= best - 1e-9
    bought = plan.bought(week)
    assert plan.objective == pytest.approx(recourse_objective(bought, week, tariff, 6)[0])


def best_policy(demands, chances, periods, reserved, tariff):
    """Try every purchase after every demand, when the periods are independent."""
    levels = {0, *(max(demand - reserved, 0) for demand in demands)}

    @cache
    def onwards(t, held):
        def cost(level, demand):
            today = tariff.variable * level + 6 * max(demand - reserved - level, 0)
            return tariff.fixed * (level != held) + today + onwards(t + 1, level)

        if t == periods:
            return 0
        return np.dot(chances, [min(cost(level, now) for level in levels) for now in demands])

    return onwards(0, 0)


@pytest.mark.parametrize(("fixed", "premium"), list(product([2, 8, 30], [0, 0.2, 1])))
def test_it_is_close_to_the_best_policy_that_does_not_know_the_future(fixed, premium):
    demands, chances, periods = [10, 14, 30], [0.6, 0.3, 0.1], 6
    weeks = rb.Scenarios(
        list(product(demands, repeat=periods)), np.prod(list(product(chances, repeat=periods)), 1)
    )
    tariff, dearer = rb.Tariff(fixed, 1), rb.Tariff(fixed * (1 + premium), 1 + premium)
    for reserve in (False, True):
        plan = OnDemand(premium, reserve=reserve, recourse=6).plan(weeks, tariff)
        [level] = set(plan.reserved.levels)
        best = plan.reserved.cost + best_policy(demands, chances, periods, level, dearer)
        assert best - 1e-9 <= plan.objective <= 1.1 * best


def test_a_lasting_drop_wastes_less_than_twice_what_hindsight_would():
    ratios = []
    for length in range(1, 30):
        week, tariff = rb.Scenarios([[4] * length]), rb.Tariff(10, 1, initial_level=5)
        best = recourse_objective([[5] * length, [4] * length], week, tariff, 6).min()
        ratios.append((rule(week, tariff).objective - 4 * length) / (best - 4 * length))
    assert max(ratios) == pytest.approx(1.9)


def test_changing_the_future_changes_no_earlier_purchase():
    scenarios, _ = random_problem(0, count=20, periods=30)
    plan, later = rule(scenarios, rb.Tariff(20, 1), refusal=0.5), scenarios.demand.copy()
    later[:, 15:] *= 3
    usual, other = plan.bought(scenarios), plan.bought(rb.Scenarios(later))
    assert_array_equal(usual[:, :15], other[:, :15])
    assert (usual[:, 15] != other[:, 15]).any()


@pytest.mark.parametrize(("demand", "chance"), [(25, 0.1), (100, 0.4), (300, 0.4)])
def test_refusals_come_in_spells_and_most_often_when_busy(demand, chance):
    plan = rule(rb.Scenarios([[100] * 5]), rb.Tariff(1, 1), refusal=0.4)
    refused = plan.bought(rb.Scenarios(np.full((20_000, 5), demand))) == 0
    assert refused.mean(axis=0) == pytest.approx([chance] * 4 + [chance**2], abs=0.015)


def test_giving_bandwidth_back_is_never_refused():
    week = rb.Scenarios([[5, 5]])
    assert rule(week, rb.Tariff(1, 1, initial_level=9), refusal=1).bought(week).tolist() == [[5, 5]]


@settings(max_examples=60)
@given(problems())
def test_the_mix_is_never_dearer_than_rer_and_equal_if_buying_never_pays(problem):
    scenarios, tariff = problem
    tariff = rb.Tariff(tariff.fixed, tariff.variable + 0.25, tariff.initial_level)
    rer = recourse_objective(rb.RER(6).plan(scenarios, tariff).levels, scenarios, tariff, 6)[0]
    assert OnDemand(0.1, recourse=6).plan(scenarios, tariff).objective <= rer + 1e-9
    assert OnDemand(100, recourse=6).plan(scenarios, tariff).objective == pytest.approx(rer)


def test_bad_input_is_named():
    week, tariff = rb.Scenarios([[1, 2]]), rb.Tariff(1, 1)
    with pytest.raises(ValueError, match=r"for 20%, write 0\.2"):
        OnDemand(0.1, refusal=20).plan(week, tariff)
    with pytest.raises(ValueError, match="premium is -1"):
        OnDemand(-1).plan(week, tariff)
    with pytest.raises(rb.TooLargeError, match="2,000 scenarios"):
        OnDemand(0.1).plan(rb.Scenarios(np.ones((2000, 336))), tariff)
