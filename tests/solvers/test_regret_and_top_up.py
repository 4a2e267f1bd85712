"""The two strategies beyond the paper, against exhaustive search and against the paper's best."""

from itertools import product

import numpy as np
import pytest
import slow_and_sure as slow
from hypothesis import assume, given
from pytest import approx
from scipy.optimize import linprog

import robustbw as rb
from robustbw import paper

pytestmark = pytest.mark.slow


def max_deviations(plans, scenarios, tariff):
    lost = (slow.shortfalls(plans, scenarios) * 10 * tariff.variable).sum(axis=2)
    costs = slow.reservation_costs(plans, tariff)[:, None] + lost
    return (costs / rb.cert(scenarios, tariff)).max(axis=1) - 1


@given(slow.problems(most_periods=3))
def test_min_max_regret_brackets_the_exhaustive_optimum(problem):
    scenarios, tariff = problem
    assume(rb.cert(scenarios, tariff).all())
    plan = rb.MinMaxRegret(rb.Penalty(10)).plan(scenarios, tariff)
    # The best level for a maximum need not be a demand value, so search between them too.
    plans = slow.every_plan(scenarios, tariff, extra=np.arange(0, 12, 0.5))
    assert plan.lower_bound <= max_deviations(plans, scenarios, tariff).min() + 1e-9
    assert plan.max_deviation == approx(max_deviations(plan.levels, scenarios, tariff)[0], abs=1e-9)
    rer = rb.RER(10 * tariff.variable).plan(scenarios, tariff)
    assert plan.max_deviation <= max_deviations(rer.levels, scenarios, tariff)[0] + 1e-9


def least_max_deviation(scenarios, tariff):
    """Try every set of periods to change in. For each, the best levels are a linear programme."""
    (count, periods), cert = scenarios.demand.shape, rb.cert(scenarios, tariff)
    # The variables: a level for each period, a shortfall for each demand, and the worst ratio.
    lost = np.kron(np.eye(count), 10 * tariff.variable)
    ratios = np.hstack([np.tile(tariff.variable, (count, 1)), lost, -cert[:, None]])
    covers = np.hstack(
        [np.tile(np.eye(periods), (count, 1)), np.eye(count * periods, lost.shape[1] + 1)]
    )
    steps = np.eye(periods, ratios.shape[1]) - np.eye(periods, ratios.shape[1], k=-1)
    before = np.eye(periods)[0] * tariff.initial_level
    best = np.inf
    for changes in map(np.array, product([False, True], repeat=periods)):
        limits = np.append(np.full(count, -tariff.fixed @ changes), -scenarios.demand)
        goal = np.eye(ratios.shape[1])[-1]
        result = linprog(
            goal, np.vstack([ratios, -covers]), limits, steps[~changes], before[~changes]
        )
        best = min(best, result.fun - 1)
    return best


def test_min_max_regret_is_close_to_the_true_optimum():
    gaps = []
    for seed in range(40):
        scenarios, tariff = slow.random_problem(seed, 3, 4)
        plan, best = (
            rb.MinMaxRegret().plan(scenarios, tariff),
            least_max_deviation(scenarios, tariff),
        )
        assert plan.lower_bound - 1e-7 <= best <= plan.max_deviation + 1e-7
        gaps.append((1 + plan.max_deviation) / (1 + best) - 1)
    assert np.mean(gaps) < 0.01


def test_min_max_regret_names_a_scenario_that_has_no_deviation():
    with pytest.raises(ValueError, match="scenario 1 costs nothing"):
        rb.MinMaxRegret().plan(rb.Scenarios([[1, 2], [0, 0]]), rb.Tariff(1, 1))
    assert rb.MinMaxRegret().plan(rb.Scenarios([[0, 0]]), rb.Tariff(1, 1)).cost == 0


def whole_problem(seed, highest):
    """Three scenarios of three periods, with whole demands so that the optimum can be found."""
    random = np.random.default_rng(seed)
    demand = random.integers(0, highest, (3, 3), endpoint=True)
    initial = random.integers(0, highest, endpoint=True)
    tariff = rb.Tariff(random.uniform(0, 2 * highest, 3), random.uniform(0.5, 3, 3), initial)
    return rb.Scenarios(demand, random.dirichlet(np.ones(3))), tariff


def top_up_cost(scenarios, tariff):
    return slow.adapted_cost(rb.TopUpRecourse().plan(scenarios, tariff).levels, scenarios, tariff)


def best_at_demand_levels(*problem):
    return min(slow.adapted_cost(levels, *problem) for levels in slow.every_plan(*problem))


def test_top_up_recourse_is_close_to_the_true_optimum():
    problems = [whole_problem(seed, 5) for seed in range(40)]
    gaps = [top_up_cost(*one) / slow.adaptation_optimum(*one) - 1 for one in problems]
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < 0.01
    assert np.median(gaps) < 1e-9


def test_top_up_recourse_is_close_to_the_best_plan_at_demand_levels():
    problems = [slow.random_problem(seed, 3, 3) for seed in range(40)]
    gaps = [top_up_cost(*one) / best_at_demand_levels(*one) - 1 for one in problems]
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < 0.01
    assert np.median(gaps) < 1e-9


@given(slow.problems(most_periods=1))
def test_top_up_recourse_is_exact_for_one_period(problem):
    assert top_up_cost(*problem) == approx(slow.adaptation_optimum(*problem, step=0.25))


def test_the_best_level_under_adaptation_need_not_be_a_demand():
    weeks = rb.Scenarios([[100, 900, 900], [500, 1000, 800], [100, 700, 800]])
    problem = weeks, rb.Tariff(850, 5)
    assert top_up_cost(*problem) == approx(14_100)
    assert best_at_demand_levels(*problem) == approx(14_100)
    assert slow.adapted_cost([400, 900, 900], *problem) == approx(13_933.33)
    assert slow.adaptation_optimum(*problem, step=100) == approx(13_933.33)


def test_the_best_level_under_adaptation_can_lie_just_below_a_demand():
    # At [0, 3, 3] the second week buys two top-ups. Just below 3, one lasts all three periods.
    problem = rb.Scenarios([[0, 2, 0], [1, 3, 4]], [4 / 7, 3 / 7]), rb.Tariff(3, 1)
    whole = min(slow.adapted_cost(levels, *problem) for levels in product(range(5), repeat=3))
    assert whole == approx(101 / 7)
    assert slow.adapted_cost([0, 3 - 1e-9, 3 - 1e-9], *problem) == approx(99 / 7)
    assert slow.adaptation_optimum(*problem) == approx(99 / 7)


@pytest.mark.parametrize("seed", range(10))
def test_no_finer_grid_beats_the_optimum_under_adaptation(seed):
    problem = whole_problem(seed, 3)
    assert slow.adaptation_optimum(*problem, step=0.5) == approx(slow.adaptation_optimum(*problem))


def test_min_max_regret_beats_rer_at_its_own_measure():
    # The lead varies by a point or two between instances, so it takes many to measure it.
    table = paper.reproduce(40, strategies=[rb.MinMaxRegret(), rb.RER(50)], progress=False).table2
    assert table.lead("MinMaxRegret", "RER 50")[0] >= 0.03


def test_top_up_recourse_beats_the_papers_strategies_on_seen_and_unseen_weeks():
    strategies = [*paper.STRATEGIES, rb.TopUpRecourse()]
    study = paper.out_of_sample(10, weeks=40, strategies=strategies, progress=False)
    for name in map(str, paper.STRATEGIES):
        assert study.seen_adaptation.lead("TopUpRecourse", name)[0] >= 0.015
        lead, margin = study.unseen_adaptation.lead("TopUpRecourse", name)
        assert lead > margin
