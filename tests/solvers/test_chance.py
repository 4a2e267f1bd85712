"""CC's two searches and its gap, against brute force, HiGHS and each other."""

import re
from itertools import product

import numpy as np
import pytest
import slow_and_sure as slow
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import robustbw as rb
from robustbw import paper
from robustbw.solvers import branch_and_bound, enumerate_subsets, mip
from robustbw.solvers.chance import lagrangian_search, quantile_search
from robustbw.solvers.chance.lagrangian import LagrangianBound
from robustbw.solvers.chance.problem import ChanceProblem
from robustbw.solvers.chance.segments import Options, list_segments


def solve_with(search, problem, confidence, gap=0):
    """Use the one search, which at these sizes CC might not choose."""
    posed = ChanceProblem(*problem, confidence)
    # The Lagrangian search declines where there is nothing to choose.
    found = lagrangian_search.search(posed, gap) if search == "lagrangian" else None
    return (found or quantile_search.search(posed, gap)).plan


def check(plan, scenarios, confidence, gap, best):
    assert slow.coverage(plan.levels, scenarios)[0] >= confidence - 1e-12
    assert (1 - gap) * plan.cost <= plan.lower_bound <= best * (1 + 1e-9)


@given(slow.problems(6, 4), st.sampled_from([0.5, 0.1, 0.75, 1e-30, 0, 1]))
def test_the_lagrangian_search_equals_brute_force(problem, confidence):
    scenarios, tariff = problem
    plans = slow.every_plan(scenarios, tariff)
    valid = plans[slow.coverage(plans, scenarios) >= confidence * (1 - 1e-12)]
    best = slow.reservation_costs(valid, tariff).min()
    check(solve_with("lagrangian", problem, confidence), scenarios, confidence, 0, best)


@pytest.mark.parametrize("seed", range(20))
def test_every_gap_brackets_the_enumeration(seed):
    scenarios, tariff = problem = slow.random_problem(seed, 11, 30)
    confidence = (0.4, 0.6, 0.8)[seed % 3]
    best = enumerate_subsets(scenarios, tariff, confidence).plan.cost
    for search, gap in product(["lagrangian", "quantile"], [0, 0.01, 0.1, 1]):
        check(solve_with(search, problem, confidence, gap), scenarios, confidence, gap, best)


@pytest.mark.parametrize("seed", range(4))
def test_the_lagrangian_search_equals_highs(seed):
    problem = slow.random_problem(seed, 16, 8)
    highs = mip.solve_m2(*problem, 0.7)
    assert highs.optimal
    assert solve_with("lagrangian", problem, 0.7).cost == approx(highs.objective)


@pytest.mark.parametrize("seed", range(10))
def test_no_round_of_prices_passes_the_optimum(seed):
    # A plan's bound is cut off at its cost, which would hide a bound that is too high.
    scenarios, tariff = slow.random_problem(seed, 9, 25)
    best, chances = enumerate_subsets(scenarios, tariff, 0.6).plan.cost, scenarios.probabilities
    options = Options(list_segments(scenarios.demand, tariff, 8, 10**6), chances, 0.4)
    priced = LagrangianBound(options, chances, 0.4, np.zeros((25, 9)), np.full(9, 0.4))
    for _ in range(100):
        priced.improve(1.01 * best)
    assert rb.SCC(0.6).plan(scenarios, tariff).cost <= priced.bound * (1 + 1e-9)
    assert priced.bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_leaving_out_useless_segments_loses_no_optimum(seed):
    scenarios, tariff = slow.random_problem(seed, 6, 80)
    segments = list_segments(scenarios.demand, tariff, 2, 10**6)
    for dropped in product(range(6), repeat=2):
        weight = np.where(np.isin(range(6), dropped), 0, np.inf)
        cost, _ = Options(segments, weight, 0).cheapest(np.zeros((80, 6)))
        assert cost == approx(rb.solve(scenarios.demand[weight > 0].max(axis=0), tariff).cost)


def test_both_searches_agree_on_thirty_weeks():
    problem = paper.instance(2, paper.Settings(scenarios=30))
    assert rb.CC(0.8).plan(*problem).cost == approx(
        solve_with("quantile", problem, 0.8).cost, 1e-12
    )


def test_fifty_weeks_are_solved_exactly():
    plan = rb.CC(0.8).plan(*paper.instance(0, paper.Settings(scenarios=50)))
    assert plan.lower_bound == plan.cost
    assert "bound" not in repr(plan)


@pytest.mark.parametrize(("count", "gap"), [(100, 0.01), (1000, 0.02)])
def test_many_weeks_are_solved_to_a_gap(count, gap):
    scenarios, tariff = paper.instance(0, paper.Settings(scenarios=count))
    plan = rb.CC(0.8, gap).plan(scenarios, tariff)
    assert slow.coverage(plan.levels, scenarios)[0] >= 0.8 - 1e-12
    assert (1 - gap) * plan.cost <= plan.lower_bound < plan.cost


def test_a_refusal_names_a_gap_that_can_be_proved(monkeypatch):
    monkeypatch.setattr(lagrangian_search, "EXACT_WORK", 5e6)
    monkeypatch.setattr(lagrangian_search, "GAP_WORK", 1e7)
    problem = *paper.instance(0, paper.Settings(scenarios=60)), 0.8
    with pytest.raises(rb.TooLargeError, match="allow a gap"):
        branch_and_bound(*problem, 0)
    with pytest.raises(rb.TooLargeError, match=r"proven gap of .*%, not 0\.01%") as refusal:
        branch_and_bound(*problem, 0.0001)
    gap = float(re.search(r"gap=([\d.]+)", str(refusal.value))[1])
    plan = branch_and_bound(*problem, gap).plan
    assert 1 - plan.lower_bound / plan.cost == approx(gap, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_small_batches_and_early_stops_bracket_the_enumeration(seed, monkeypatch):
    scenarios, _ = problem = slow.random_problem(seed, 11, 30)
    confidence = (0.2, 0.5, 0.8)[seed % 3]
    best = enumerate_subsets(*problem, confidence).plan.cost
    monkeypatch.setattr(quantile_search, "BATCH", 2 + seed)
    for gap in (0, 0.02):
        check(solve_with("quantile", problem, confidence, gap), scenarios, confidence, gap, best)
    monkeypatch.setattr(quantile_search, "MAX_TRIES", 20_000)
    check(solve_with("quantile", problem, confidence), scenarios, confidence, 1, best)


def test_prices_take_over_where_the_quantile_bound_fails(monkeypatch):
    problem = *paper.instance(0), 0.9
    monkeypatch.setattr(quantile_search, "MAX_TRIES", 0)
    stopped = quantile_search.search(ChanceProblem(*problem), 0).plan
    assert stopped.lower_bound < stopped.cost
    assert branch_and_bound(*problem).plan.cost == approx(enumerate_subsets(*problem).plan.cost)


def test_a_bad_gap_is_named():
    with pytest.raises(ValueError, match=r"gap is 2; .* write 0\.02"):
        rb.CC(gap=2)
    with pytest.raises(ValueError, match=r"gap is -0\.1"):
        branch_and_bound(*paper.instance(0), 0.8, gap=-0.1)
