"""CVaR and Budgeted against mixed-integer programmes that share no code with the package."""

import pickle
import re
from itertools import combinations

import numpy as np
import pytest
import slow_and_sure as slow
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp

import robustbw as rb
from robustbw import paper


def week_costs(levels, weeks, tariff, factor):
    lost = np.maximum(weeks - levels, 0) * tariff.variable
    return slow.reservation_costs(levels, tariff)[0] + factor * lost.sum(axis=1)


def blend(costs, chances, confidence, weight):
    """Rockafellar and Uryasev's formula. Its best threshold is one of the costs."""
    if confidence == 1:
        tail = costs[chances > 0].max()
    else:
        tail = min(at + chances @ np.maximum(costs - at, 0) / (1 - confidence) for at in costs)
    return (1 - weight) * chances @ costs + weight * tail


def least_risk(weeks, tariff, factor, of_costs, of_threshold, of_excess):
    """Minimise a linear function of the weeks' costs, a threshold, and the excesses over it."""
    (count, periods), (fixed, variable) = weeks.shape, tariff.per_period(weeks.shape[1])
    sizes = [periods, periods, weeks.size, 1, count]
    level, change, lost, threshold, excess = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    costs = variable @ level + fixed @ change + np.kron(np.eye(count), factor * variable) @ lost
    step, before = np.diff(level, axis=0, prepend=0), np.eye(periods)[0] * tariff.initial_level
    big = max(weeks.max(), tariff.initial_level)
    is_change = change.any(axis=0)
    result = milp(
        of_costs @ costs + of_threshold * threshold[0] + of_excess @ excess,
        integrality=is_change,
        bounds=Bounds(0, np.where(is_change, 1, np.inf)),
        constraints=[
            LinearConstraint(big * change - step, lb=-before),
            LinearConstraint(big * change + step, lb=before),
            LinearConstraint(np.tile(level, (count, 1)) + lost, lb=weeks.ravel()),
            LinearConstraint(threshold + excess - costs, lb=0),
        ],
        options={"mip_rel_gap": 0},
    )
    assert result.status == 0
    return result.fun


def least_blend(scenarios, tariff, factor, confidence, weight):
    chances = scenarios.probabilities
    # An excess that costs as much as the threshold makes the threshold the maximum.
    of_excess = chances / (1 - confidence) if confidence < 1 else 1.0 * (chances > 0)
    mean = (1 - weight) * chances
    return least_risk(scenarios.demand, tariff, factor, mean, weight, weight * of_excess)


def allowed_weeks(scenarios, budget):
    """Every week with a whole number of periods at their highest."""
    mean, periods = scenarios.probabilities @ scenarios.demand, range(scenarios.periods)
    raised = [np.isin(periods, some) for some in combinations(periods, min(budget, len(periods)))]
    return np.where(raised, scenarios.demand.max(axis=0), mean)


def in_halves(scenarios, tariff):
    """The same problem with each period cut in two, and no change worth making at the cut."""
    fixed, variable = tariff.per_period(scenarios.periods)
    fixed = np.column_stack([fixed, np.full(len(fixed), 1e5)]).ravel()
    halves = rb.Scenarios(scenarios.demand.repeat(2, axis=1), scenarios.probabilities)
    return halves, rb.Tariff(fixed, variable.repeat(2) / 2, tariff.initial_level)


def check_budgeted(plan, levels, weeks, tariff, factor):
    nothing = np.zeros(len(weeks))
    best = least_risk(weeks, tariff, factor, nothing, 1, nothing + 1)
    assert plan.objective == approx(week_costs(levels, weeks, tariff, factor).max())
    assert 0.999 * plan.objective <= plan.lower_bound <= best + 1e-4


def check_cvar(scenarios, tariff, factor, confidence, weight):
    plan = rb.CVaR(confidence, weight, rb.Penalty(factor)).plan(scenarios, tariff)
    costs = week_costs(plan.levels, scenarios.demand, tariff, factor)
    best = least_blend(scenarios, tariff, factor, confidence, weight)
    assert plan.objective == approx(blend(costs, scenarios.probabilities, confidence, weight))
    assert plan.lower_bound - 1e-4 <= best <= plan.objective + 1e-4
    return plan, best


@pytest.mark.parametrize(("confidence", "weight"), [(0.5, 1), (0.8, 0.5), (1, 1)])
def test_cvar_is_close_to_the_true_optimum(confidence, weight):
    gaps = []
    for seed in range(12):
        plan, best = check_cvar(*slow.random_problem(seed, 5, 6), 3, confidence, weight)
        gaps.append(plan.objective / best - 1)
    assert np.mean(gaps) < 0.005


@settings(max_examples=80)
@given(slow.problems(), *map(st.sampled_from, ([0, 2, 10], [0.6, 1, 0], [1, 0.3, 0])))
def test_cvar_brackets_the_optimum_with_zeros_and_ties(problem, factor, confidence, weight):
    check_cvar(*problem, factor, confidence, weight)


@pytest.mark.parametrize("strategy", [rb.CVaR(0), rb.CVaR(0.8, weight=0)])
def test_cvar_without_a_tail_is_rer(strategy):
    scenarios, tariff = paper.instance(0)
    plan = strategy.plan(scenarios, tariff)
    assert plan.levels == approx(rb.RER(50).plan(scenarios, tariff).levels)
    assert plan.lower_bound == approx(plan.objective)


@pytest.mark.parametrize("budget", [0, 1, 3, 6, 50])
@pytest.mark.parametrize("seed", range(6))
def test_budgeted_is_within_its_gap_of_the_true_optimum(seed, budget):
    scenarios, tariff = slow.random_problem(seed, 4, 6)
    plan = rb.Budgeted(budget, rb.Penalty(3)).plan(scenarios, tariff)
    check_budgeted(plan, plan.levels, allowed_weeks(scenarios, budget), tariff, 3)


@pytest.mark.parametrize("budget", [0.5, 1.5])
@pytest.mark.parametrize("seed", range(4))
def test_half_a_budget_raises_half_a_period(seed, budget):
    scenarios, tariff = slow.random_problem(seed, 4, 3)
    plan = rb.Budgeted(budget, rb.Penalty(3)).plan(scenarios, tariff)
    halves, prices = in_halves(scenarios, tariff)
    check_budgeted(plan, plan.levels.repeat(2), allowed_weeks(halves, int(2 * budget)), prices, 3)


@settings(max_examples=80)
@given(slow.problems(), st.sampled_from([2, 10, 0]), st.sampled_from([1, 2, 0, 4]))
def test_budgeted_brackets_the_optimum_with_zeros_and_ties(problem, factor, budget):
    scenarios, tariff = problem
    plan = rb.Budgeted(budget, rb.Penalty(factor)).plan(scenarios, tariff)
    check_budgeted(plan, plan.levels, allowed_weeks(scenarios, budget), tariff, factor)


@pytest.mark.parametrize(("strategy", "gap"), [(rb.CVaR(), 0.005), (rb.Budgeted(10), 0.001)])
@pytest.mark.parametrize("seed", range(2))
def test_the_gap_on_the_papers_instance(seed, strategy, gap):
    plan = strategy.plan(*paper.instance(seed))
    assert plan.lower_bound >= (1 - gap) * plan.objective
    assert pickle.loads(pickle.dumps(plan)).lower_bound == plan.lower_bound


def planning(strategy, *shape):
    return lambda: strategy.plan(rb.Scenarios(np.ones(shape)), rb.Tariff(1, 1))


BAD = {
    "confidence is 95; it must be between 0 and 1": lambda: rb.CVaR(95),
    "weight is 1.5": lambda: rb.CVaR(weight=1.5),
    "penalty must be a robustbw.Penalty, not int": lambda: rb.CVaR(penalty=10),
    "budget is -1": lambda: rb.Budgeted(-1),
    "budget is inf": lambda: rb.Budgeted(np.inf),
    "penalty must be a robustbw.Penalty, not Adaptation": lambda: rb.Budgeted(1, rb.Adaptation()),
    "scenarios must be a robustbw.Scenarios": lambda: rb.Budgeted(1).plan([[1]], rb.Tariff(1, 1)),
    "CVaR takes at most 1,500 periods": planning(rb.CVaR(), 1, 1501),
    "this is 2,000 scenarios": planning(rb.CVaR(), 2000, 336),
    "Budgeted takes at most 5,000 periods": planning(rb.Budgeted(1), 1, 5001),
}


@pytest.mark.parametrize("message", BAD)
def test_the_message_names_the_cause(message):
    with pytest.raises(ValueError, match=re.escape(message)):
        BAD[message]()
