"""The rolling back-test."""

import pickle
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robustbw as rb
from robustbw.traffic import Weeks, backtest

DEMAND = np.random.default_rng(0).uniform(0, 20, (7, 12))
WEEKS = rb.Scenarios(DEMAND)
TARIFF = rb.Tariff(fixed=30, variable=1, initial_level=15)
STRATEGIES = [rb.DED(), rb.DWC(), rb.RER(10)]


@pytest.mark.parametrize("rule", [rb.Penalty(10), rb.Adaptation(2)])
def test_agrees_with_a_plain_loop(rule):
    result = backtest(WEEKS, iter(STRATEGIES), TARIFF, rule, history=3)
    cert = [rb.solve(week, TARIFF).cost for week in DEMAND[3:]]
    assert_allclose(result.cert, cert)
    for strategy in STRATEGIES:
        name = str(strategy)
        plans = [strategy.plan(rb.Scenarios(DEMAND[w - 3 : w]), TARIFF) for w in range(3, 7)]
        costs = [
            rule.cost(plan, week, TARIFF) for plan, week in zip(plans, DEMAND[3:], strict=True)
        ]
        assert_array_equal([p.levels for p in result.plans[name]], [p.levels for p in plans])
        assert_allclose(result.costs[name], costs)
        assert result.average_deviation[name] == pytest.approx(sum(costs) / sum(cert) - 1)
    assert result.ranking() == sorted(result.costs, key=result.average_deviation.get)


def test_a_strategy_sees_only_the_weeks_before():
    seen = []

    class Spy:
        def plan(self, scenarios, tariff):
            seen.append(scenarios.demand)
            return rb.DED().plan(scenarios, tariff)

    backtest(WEEKS, [Spy()], TARIFF, history=5)
    assert_array_equal(seen, [DEMAND[0:5], DEMAND[1:6]])


def test_the_result_is_immutable_even_after_pickling():
    result = pickle.loads(pickle.dumps(backtest(WEEKS, STRATEGIES, TARIFF, history=3)))
    for array in (result.cert, result.costs["DED"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    for mapping in (result.costs, result.plans):
        with pytest.raises(TypeError):
            mapping["DED"] = None


def test_names_stay_text_in_a_notebook():
    result = backtest(WEEKS, {"<b>mine</b>": rb.DED()}, TARIFF, history=3)
    assert "&lt;b&gt;mine" in result._repr_html_()


def test_a_week_without_demand_still_shows():
    result = backtest(rb.Scenarios([[1], [0], [1]]), [rb.DED()], rb.Tariff(1, 1), history=1)
    assert "undefined" in repr(result)


@pytest.mark.parametrize(
    ("weeks", "history", "message"),
    [
        (WEEKS, 7, "`history` is 7 and there are 7 weeks.*use 6"),
        (rb.Scenarios(DEMAND[:1]), 1, "at least 2"),
        (WEEKS, 0, "history is 0"),
        (Weeks(DEMAND, [date(2024, 1, 1)] * 7, None), 3, "unknown unit"),
        (DEMAND, 3, "weeks must be a robustbw.Scenarios"),
        (rb.Scenarios(DEMAND[:2], [0.3, 0.7]), 1, "unequal probabilities"),
    ],
)
def test_bad_arguments(weeks, history, message):
    with pytest.raises(ValueError, match=message):
        backtest(weeks, STRATEGIES, TARIFF, history=history)
