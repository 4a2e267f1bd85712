"""HiGHS against the other solvers, in every unit and on numbers that strain its tolerances."""

from typing import NamedTuple

import numpy as np
import pytest
import slow_and_sure as slow
from hypothesis import given
from hypothesis import strategies as st

import robustbw as rb
from robustbw.solvers import enumerate_subsets, mip
from robustbw.solvers.highs import Model

pytestmark = pytest.mark.slow

ROUNDING = 1e-12
EACH_MODEL = pytest.mark.parametrize("model", ["M1", "M2", "M3"])


def powers_of_ten(low, high):
    return st.integers(10 * low, 10 * high).map(lambda tenths: 10 ** (tenths / 10))


ORDINARY = st.integers(0, 80).map(lambda quarters: quarters / 4)
SPREAD = ORDINARY | powers_of_ten(-3, 12)
NEARLY_EQUAL = st.builds(lambda step, rest: step * 1e8 + rest, st.integers(0, 2), ORDINARY)
PRICES = st.integers(1, 80).map(lambda quarters: quarters / 4)
WILD_PRICES = ORDINARY | powers_of_ten(-6, 6)


class Case(NamedTuple):
    scenarios: rb.Scenarios
    tariff: rb.Tariff
    confidence: float
    recourse: np.ndarray


@st.composite
def cases(draw, demands, prices):
    def several(values, count):
        return np.array(draw(st.lists(values, min_size=count, max_size=count)))

    count, periods = draw(st.integers(1, 4)), draw(st.integers(1, 7))
    money, unit = draw(powers_of_ten(-12, 12)), draw(powers_of_ten(-12, 12))
    demand = several(demands, count * periods).reshape(count, periods) * unit
    weights = several(st.integers(1, 9), count)
    fixed, variable, recourse = (several(prices, periods) * money for _ in range(3))
    return Case(
        rb.Scenarios(demand, weights / weights.sum()),
        rb.Tariff(4 * fixed, variable / unit, draw(demands) * unit),
        draw(st.sampled_from([0, 0.1, 1 / 3, 0.5, 0.5000001, 0.75, 0.9, 1])),
        4 * recourse / unit,
    )


HARD_CASES = cases(SPREAD, PRICES) | cases(SPREAD, WILD_PRICES) | cases(NEARLY_EQUAL, PRICES)


def checked(model, case):
    """Solve with HiGHS, and hold the result to everything that it claims."""
    scenarios, tariff, confidence, recourse = case
    if model == "M1":
        solution = mip.solve_m1(scenarios.demand[0], tariff)
        assert (solution.plan.levels >= scenarios.demand[0]).all()
        best, recourse = rb.solve(scenarios.demand[0], tariff).cost, 0
    elif model == "M2":
        solution = mip.solve_m2(scenarios, tariff, confidence)
        assert slow.coverage(solution.plan.levels, scenarios)[0] >= confidence - ROUNDING
        best, recourse = enumerate_subsets(scenarios, tariff, confidence).plan.cost, 0
    else:
        solution = mip.solve_m3(scenarios, tariff, recourse)
        best = slow.recourse_optimum_by_segments(scenarios, tariff, recourse)

    cost = slow.recourse_objective(solution.plan.levels, scenarios, tariff, recourse)[0]
    assert abs(solution.objective - cost) <= ROUNDING * cost
    assert -ROUNDING * cost <= cost - best <= (solution.gap + ROUNDING) * cost
    assert isinstance(solution.optimal, bool)
    if solution.optimal:
        assert cost - best <= 1e-9 * cost
    return solution


@EACH_MODEL
@given(case=cases(ORDINARY, PRICES))
def test_ordinary_cases_are_optimal_in_any_units(model, case):
    assert checked(model, case).optimal


@EACH_MODEL
@given(case=HARD_CASES)
def test_optimal_implies_the_true_optimum(model, case):
    checked(model, case)


@EACH_MODEL
@given(case=HARD_CASES)
def test_the_claims_hold_when_only_the_papers_programme_fits(model, case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mip, "MAX_WITHOUT_M", 0)
        checked(model, case)


@EACH_MODEL
@pytest.mark.parametrize("seed", range(10))
def test_a_huge_spike_is_still_solved(model, seed):
    scenarios, tariff = slow.random_problem(seed, 3, 8)
    spiked = rb.Scenarios(scenarios.demand + 1e9 * (np.arange(8) == 4), scenarios.probabilities)
    assert checked(model, Case(spiked, tariff, 0.6, np.full(8, 6.0))).optimal


def test_nearly_equal_demands_do_not_fool_the_bound():
    for seed in range(60):
        scenarios, tariff = slow.random_problem(seed, 4, 6)
        steps = np.random.default_rng(seed).integers(0, 3, (4, 6))
        close = rb.Scenarios(scenarios.demand + 1e9 * steps, scenarios.probabilities)
        checked("M2", Case(close, tariff, 0.6, np.zeros(6)))


def test_a_spike_does_not_hide_the_small_demands():
    solution = mip.solve_m1([3, 5, 1e7, 5, 1], rb.Tariff(16, 3))
    assert solution.plan.levels.tolist() == [5, 5, 1e7, 5, 5]
    assert solution.optimal


def test_what_cannot_be_proved_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(mip, "MAX_WITHOUT_M", 0)
    case = Case(rb.Scenarios([[3, 5, 1e7, 5, 1]]), rb.Tariff(16, 3), 1, np.zeros(5))
    assert not checked("M1", case).optimal


@pytest.mark.parametrize("money", [1e-90, 1e-7, 1, 1e90])
def test_the_unit_of_money_does_not_matter(money):
    solution = mip.solve_m1([2, 19, 14, 19, 1, 14], rb.Tariff(13 * money, 3 * money))
    assert solution.objective / money == pytest.approx(274)
    assert solution.optimal


@pytest.mark.parametrize(("confidence", "needed"), [(0, 0), (1e-12, 1), (0.5, 9), (0.5000001, 10)])
def test_a_hair_more_confidence_takes_another_scenario(confidence, needed):
    scenarios = rb.Scenarios(np.arange(1, 19)[:, None])
    solution = mip.solve_m2(scenarios, rb.Tariff(1, 1), confidence)
    assert solution.plan.levels.tolist() == [needed]
    assert solution.optimal


def test_a_failure_of_highs_leaves_a_feasible_plan_with_no_claim(monkeypatch):
    monkeypatch.setattr(Model, "solve", lambda *_: "failed")
    solution = checked("M2", Case(*slow.random_problem(0, 3, 8), 0.6, np.zeros(8)))
    assert (solution.optimal, solution.gap) == (False, 1)


def test_no_time_gives_no_plan():
    with pytest.raises(rb.TooLargeError, match="no plan in 0 s"):
        mip.solve_m3(*slow.random_problem(0, 5, 50), 6, time_limit=0)


def test_a_prohibitive_price_does_no_harm_to_the_papers_programme(monkeypatch):
    monkeypatch.setattr(mip, "MAX_WITHOUT_M", 0)  # as on a whole week
    scenarios, tariff = slow.random_problem(0, 4, 12)
    covering = rb.DWC().plan(scenarios, tariff).cost
    assert mip.solve_m3(scenarios, tariff, 1e18).objective <= covering * (1 + 1e-9)
