"""The multi-stage programme, against a MIP with explicit non-anticipativity."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from programmes import add_levels, add_shortfall, least, model
from slow_and_sure import problems, random_problem

import robustbw as rb
from robustbw.extensions import Tree


def optimum(scenarios, tariff, alike):
    """Every scenario has levels of its own, tied to another's while `alike(s, other, t)`."""
    mip, bill, levels = model(), 0, []
    for week, chance in zip(scenarios.demand, scenarios.probabilities, strict=True):
        own, cost = add_levels(mip, tariff, scenarios.periods)
        bill += chance * (cost + 6 * add_shortfall(mip, week, own))
        levels.append(own)
    for s, other, t in np.ndindex(len(scenarios), *scenarios.demand.shape):
        if other < s and alike(s, other, t):
            mip.addConstr(levels[s][t] == levels[other][t])
    return least(mip, bill)


@pytest.mark.parametrize("seed", range(12))
def test_it_is_optimal_on_a_tree(seed):
    scenarios, tariff = random_problem(seed, count=4, periods=5)
    demand = scenarios.demand.copy()
    demand[1, :3], demand[3, :3] = demand[0, :3], demand[2, :3]  # pairs that part in period 4
    demand[:, 0] = 40  # and all are alike in the first
    scenarios = rb.Scenarios(demand, scenarios.probabilities)
    best = optimum(scenarios, tariff, lambda s, o, t: (demand[s, :t] == demand[o, :t]).all())
    assert Tree([1, 2, 3, 4], recourse=6).plan(scenarios, tariff).objective == pytest.approx(best)


@settings(max_examples=80)
@given(problems())
def test_with_no_fork_it_costs_what_rer_does(problem):
    scenarios, tariff = problem
    plan = rb.RER(6).plan(scenarios, tariff)
    missing = np.maximum(scenarios.demand - plan.levels, 0).sum(axis=1) @ scenarios.probabilities
    assert Tree([], recourse=6).plan(scenarios, tariff).objective == pytest.approx(
        plan.cost + 6 * missing
    )


def test_a_fork_halves_each_branch_by_its_traffic_so_far():
    scenarios, tariff = random_problem(0, count=8, periods=4)
    scenarios, tariff = rb.Scenarios(scenarios.demand), rb.Tariff(20, 1)
    busy = scenarios.demand[:, :2].sum(axis=1).argsort().argsort() >= 4
    best = optimum(scenarios, tariff, lambda s, other, t: t < 2 or busy[s] == busy[other])
    tree = Tree([2], recourse=6).plan(scenarios, tariff)
    assert (tree.leaves, tree.objective) == (2, pytest.approx(best))


def test_an_unseen_week_is_followed_without_a_look_at_its_future():
    scenarios, _ = random_problem(4, count=16, periods=9)
    tree = Tree([3, 6]).plan(scenarios, rb.Tariff(5, 1))
    quiet, busy = (tree.follow([1] * 3 + [later] * 6).levels for later in (1, 500))
    assert_array_equal(quiet[:6], busy[:6])
    assert (quiet[6:] != busy[6:]).any()


@pytest.mark.parametrize(
    ("forks", "message"),
    [(2, "must be a list"), ([0], r"forks\[0\] is 0"), ([2, 1], "must increase"), ([3], "below 3")],
)
def test_bad_forks_are_named(forks, message):
    with pytest.raises(ValueError, match=message):
        Tree(forks).plan(rb.Scenarios([[1, 2, 3]]), rb.Tariff(1, 1))


def test_the_limits_on_size():
    scenarios, tariff = random_problem(0, count=100, periods=1000)
    with pytest.raises(rb.TooLargeError, match="fewer forks"):
        Tree(range(1, 8)).plan(scenarios, tariff)
    with pytest.raises(rb.TooLargeError, match="limit is 500"):
        Tree(range(1, 600)).plan(scenarios, tariff)
    assert Tree(range(1, 501)).plan(rb.Scenarios(scenarios.demand[:1]), tariff).leaves == 1


@pytest.mark.parametrize("unit", [1, 0.1, 0.3, 1e-7])
def test_rounding_neither_splits_equal_totals_nor_picks_a_branch(unit):
    weeks = rb.Scenarios(unit * np.array([[1, 2, 3, 0], [3, 2, 1, 9]]))
    tree = Tree([3], recourse=3 / unit).plan(weeks, rb.Tariff(1, 1 / unit))
    assert (tree.leaves, tree.objective) == (1, pytest.approx(20))
    weeks = rb.Scenarios(unit * np.array([[1, 1, 0], [1, 3, 9]]))
    tree = Tree([2], recourse=3).plan(weeks, rb.Tariff(0, 1))
    for halfway in ([1, 2, 5], [3, 0, 5]):
        assert tree.follow(unit * np.array(halfway)).levels[-1] == 0
