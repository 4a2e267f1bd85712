import pickle

import numpy as np
import pytest
import slow_and_sure as slow
from hypothesis import given
from pytest import approx

import robustbw as rb

TARIFF = rb.Tariff(fixed=10, variable=1)
WEEKS = rb.Scenarios([[2, 6], [4, 10]], [0.75, 0.25])


class Flat:
    def plan(self, scenarios, tariff):
        return rb.Plan([6] * scenarios.periods, tariff)


@given(slow.problems(most_periods=12))
def test_both_rules_equal_a_plain_loop(problem):
    scenarios, tariff = problem
    plan = rb.Plan(scenarios.demand[0], tariff)
    lost = (slow.shortfalls(plan.levels, scenarios)[0] * tariff.variable).sum(axis=1)
    bills = np.array([slow.top_up_bill(plan.levels, week, tariff) for week in scenarios.demand])
    assert rb.Penalty(7).costs(plan, scenarios, tariff) == approx(plan.cost + 7 * lost)
    assert rb.Adaptation(3).costs(plan, scenarios, tariff) == approx(plan.cost + 3 * bills)


def test_a_plan_is_priced_by_the_tariff_it_is_judged_under():
    plan = rb.Plan([5, 5], rb.Tariff(0, 0))
    assert rb.Penalty().cost(plan, [5, 5], TARIFF) == 20


def test_a_score_weighs_weeks_by_their_probability():
    score = rb.evaluate([Flat()], WEEKS, TARIFF)["Flat"]
    assert score.costs.tolist() == [22, 62]
    assert score.cert.tolist() == [22, 30]
    assert score.average_cost == 32
    assert score.average_deviation == approx(32 / 24 - 1)
    assert (score.min_deviation, score.max_deviation) == approx((0, 32 / 30))
    assert score.coverage == 0.75


def test_out_of_sample_plans_from_one_set_and_scores_on_the_other():
    score = rb.evaluate([rb.DWC()], WEEKS, TARIFF, on=rb.Scenarios([[11, 1]]))["DWC"]
    assert score.plan.levels.tolist() == [10, 10]
    assert (score.average_cost, score.coverage) == (40, 0)


def test_the_ranking_depends_on_the_measure():
    result = rb.evaluate({"flat": Flat(), "safe": rb.DWC()}, WEEKS, TARIFF, rb.Penalty(5))
    assert result.ranking("average_cost") == ["flat", "safe"]
    assert result["flat"].max_deviation == approx(0.4)
    assert result.ranking() == ["safe", "flat"]


def test_a_week_without_demand_still_shows():
    result = rb.evaluate([rb.DWC()], rb.Scenarios([[0, 0], [1, 1]]), TARIFF)
    assert "undefined" in repr(result)
    with pytest.raises(ValueError, match="CERT is 0 in scenario 0"):
        result.ranking()


def test_names_stay_text_in_html():
    html = rb.evaluate({"<b>x</b>": Flat()}, WEEKS, TARIFF)._repr_html_()
    assert "&lt;b&gt;x" in html
    assert "<b>" not in html


def test_results_cannot_be_changed_and_do_not_follow_their_input():
    demand = np.array([[1.0, 2.0]])
    scenarios, tariff = rb.Scenarios(demand), rb.Tariff(demand[0], 1)
    plan = rb.Plan(demand[0], tariff)
    demand[:] = 9
    for one, name in [(scenarios, "demand"), (tariff, "fixed"), (plan, "levels")]:
        for copy in (one, pickle.loads(pickle.dumps(one))):
            assert getattr(copy, name).ravel().tolist() == [1, 2]
            with pytest.raises(ValueError, match="read-only"):
                getattr(copy, name)[0] = 0
            with pytest.raises(AttributeError):
                setattr(copy, name, 0)
