"""Every exact solver against brute force, HiGHS, and what must hold of any optimum."""

import numpy as np
import pytest
import slow_and_sure as slow
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import robustbw as rb
from robustbw import paper
from robustbw.solvers import branch_and_bound, deterministic, enumerate_subsets, mip

CONFIDENCE = st.sampled_from([0, 0.1, 0.25, 1 / 3, 0.5, 0.6, 0.75, 0.8, 1])


def cheapest_covering(demand, tariff):
    week = rb.Scenarios([demand])
    plans = slow.every_plan(week, tariff)
    return slow.reservation_costs(plans[(plans >= demand).all(axis=1)], tariff).min()


@given(slow.problems(most_scenarios=1, most_periods=6))
def test_m1_equals_brute_force(problem):
    scenarios, tariff = problem
    plan = rb.solve(scenarios.demand[0], tariff)
    assert (plan.levels >= scenarios.demand[0]).all()
    assert plan.cost == approx(slow.reservation_costs(plan.levels, tariff)[0])
    assert plan.cost == approx(cheapest_covering(scenarios.demand[0], tariff))


@pytest.mark.parametrize("seed", range(30))
def test_both_searches_of_m1_agree(seed, monkeypatch):
    scenarios, tariff = slow.random_problem(seed, 1, 200)
    pruned = rb.solve(scenarios.demand[0], tariff)
    monkeypatch.setattr(deterministic, "LONG_SEGMENT", -1)
    assert rb.solve(scenarios.demand[0], tariff).cost == approx(pruned.cost)


@given(slow.problems(), st.booleans())
def test_cert_for_many_weeks_at_once_equals_brute_force(problem, same_start):
    weeks, tariff = problem[0].demand.copy(), problem[1]
    if same_start:
        weeks[:, 0] = weeks[0, 0]
    best = [cheapest_covering(week, tariff) for week in weeks]
    assert rb.cert(rb.Scenarios(np.tile(weeks, (20, 1))), tariff) == approx(best * 20)


@pytest.mark.parametrize("seed", range(10))
def test_cert_for_many_weeks_at_once_equals_m1_on_each(seed):
    weeks, tariff = slow.random_problem(seed, 20, 200)
    tariff = rb.Tariff(tariff.fixed, tariff.variable, initial_level=100)
    each = [rb.solve(week, tariff).cost for week in weeks.demand]
    assert rb.cert(weeks, tariff) == approx(each, rel=1e-12)


@given(slow.problems())
def test_substitution_strategies_equal_brute_force(problem):
    scenarios, tariff = problem
    mean = np.average(scenarios.demand, axis=0, weights=scenarios.probabilities)
    substitutes = {rb.DED(): mean, rb.DSU(0.3): 1.3 * mean, rb.DWC(): scenarios.demand.max(axis=0)}
    for strategy, substitute in substitutes.items():
        ours = strategy.substitute(scenarios)
        assert ours == approx(substitute)
        assert strategy.plan(scenarios, tariff).cost == approx(cheapest_covering(ours, tariff))


@given(slow.problems(), CONFIDENCE)
def test_cc_equals_brute_force_and_the_enumeration(problem, confidence):
    scenarios, tariff = problem
    plans = slow.every_plan(scenarios, tariff)
    valid = plans[slow.coverage(plans, scenarios) >= confidence - 1e-12]
    for solver in (branch_and_bound, enumerate_subsets):
        plan = solver(scenarios, tariff, confidence).plan
        assert slow.coverage(plan.levels, scenarios)[0] >= confidence - 1e-12
        assert plan.cost == approx(slow.reservation_costs(valid, tariff).min())


@given(slow.problems(), CONFIDENCE)
def test_scc_equals_brute_force(problem, confidence):
    scenarios, tariff = problem
    plans = slow.every_plan(scenarios, tariff)
    each_period = scenarios.probabilities @ (slow.shortfalls(plans, scenarios) == 0)
    valid = plans[(each_period >= confidence - 1e-12).all(axis=1)]
    plan = rb.SCC(confidence).plan(scenarios, tariff)
    assert plan.cost == approx(slow.reservation_costs(valid, tariff).min())


@given(slow.problems(), st.data())
def test_rer_equals_brute_force(problem, data):
    scenarios, tariff = problem
    recourse = data.draw(slow.price(scenarios.periods, 12))
    plan = rb.RER(recourse).plan(scenarios, tariff)
    plans = slow.every_plan(scenarios, tariff, extra=[5.5])
    best = slow.recourse_objective(plans, scenarios, tariff, recourse).min()
    assert slow.recourse_objective(plan.levels, scenarios, tariff, recourse)[0] == approx(best)


@pytest.mark.parametrize("seed", range(40))
def test_rer_equals_the_papers_algorithm_on_longer_horizons(seed):
    scenarios, tariff = slow.random_problem(seed, 6, 60)
    recourse = np.random.default_rng(seed).uniform(0, 25, 60)
    plan = rb.RER(recourse).plan(scenarios, tariff)
    ours = slow.recourse_objective(plan.levels, scenarios, tariff, recourse)[0]
    assert ours == approx(slow.recourse_optimum_by_segments(scenarios, tariff, recourse), rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_every_model_equals_highs_at_zero_gap(seed):
    scenarios, tariff = slow.random_problem(seed, 5, 12)
    recourse = np.random.default_rng(seed).uniform(0, 25, 12)
    for strategy in (rb.DED(), rb.DSU(0.2), rb.DWC(), rb.SCC(0.7)):
        highs = mip.solve_m1(strategy.substitute(scenarios), tariff)
        assert highs.optimal
        assert strategy.plan(scenarios, tariff).cost == approx(highs.objective)
        assert highs.plan.cost == approx(highs.objective)

    highs = mip.solve_m2(scenarios, tariff, 0.6)
    assert highs.optimal
    assert rb.CC(0.6).plan(scenarios, tariff).cost == approx(highs.objective)

    highs = mip.solve_m3(scenarios, tariff, recourse)
    plans = [rb.RER(recourse).plan(scenarios, tariff).levels, highs.plan.levels]
    assert highs.optimal
    assert slow.recourse_objective(plans, scenarios, tariff, recourse) == approx(highs.objective)


@given(slow.problems(), CONFIDENCE)
def test_the_plans_from_highs_really_cover_what_they_should(problem, confidence):
    scenarios, tariff = problem
    highs = mip.solve_m2(scenarios, tariff, confidence)
    assert slow.coverage(highs.plan.levels, scenarios)[0] >= confidence - 1e-12
    assert highs.plan.cost == approx(rb.CC(confidence).plan(scenarios, tariff).cost, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_branch_and_bound_equals_the_enumeration_with_unequal_probabilities(seed):
    scenarios, tariff = slow.random_problem(seed, 10, 30)
    fast, plain = (
        solver(scenarios, tariff, 0.7) for solver in (branch_and_bound, enumerate_subsets)
    )
    assert fast.plan.cost == approx(plain.plan.cost)


def test_branch_and_bound_equals_the_enumeration_on_the_papers_instance():
    scenarios, tariff = paper.instance(0)
    fast, plain = (
        solver(scenarios, tariff, 0.8) for solver in (branch_and_bound, enumerate_subsets)
    )
    assert plain.problems == 4845
    assert fast.problems < plain.problems
    assert fast.plan.cost == approx(plain.plan.cost)
    assert rb.CC(0.8).plan(scenarios, tariff).cost == approx(plain.plan.cost)


@given(slow.problems(most_scenarios=6, most_periods=20), CONFIDENCE)
def test_a_stronger_promise_never_costs_less(problem, confidence):
    separate, joint, every = (
        strategy.plan(*problem).cost
        for strategy in (rb.SCC(confidence), rb.CC(confidence), rb.DWC())
    )
    assert separate <= joint + 1e-9
    assert joint <= every + 1e-9


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_bandwidth_does_not_matter(unit):
    scenarios, tariff = paper.instance(1, paper.Settings(scenarios=8))
    rescaled = rb.Scenarios(scenarios.demand * unit), rb.Tariff(tariff.fixed, 5 / unit)
    for usual, other in [(rb.CC(0.7), rb.CC(0.7)), (rb.RER(50), rb.RER(50 / unit))]:
        assert other.plan(*rescaled).levels / unit == approx(usual.plan(scenarios, tariff).levels)


@pytest.mark.parametrize(
    ("count", "confidence", "needed"), [(10, 0.8, 8), (25, 0.56, 14), (7, 0.5, 4)]
)
def test_rounding_in_sums_of_probabilities_costs_no_extra_scenario(count, confidence, needed):
    scenarios, tariff = rb.Scenarios(np.arange(1, count + 1)[:, None]), rb.Tariff(1, 1)
    assert rb.SCC(confidence).plan(scenarios, tariff).levels == [needed]
    assert rb.CC(confidence).plan(scenarios, tariff).levels == [needed]


def test_the_mean_of_identical_scenarios_is_never_short():
    scenarios = rb.Scenarios(np.tile(np.random.default_rng(0).uniform(0, 9, 50), (7, 1)))
    assert (rb.DED().substitute(scenarios) == scenarios.demand[0]).all()
