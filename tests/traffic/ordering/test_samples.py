"""Plans and bills use the same samples. The costs here are worked out sample by sample."""

import copy
import pickle
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robustbw as rb
from robustbw import traffic
from robustbw.extensions import Tree, TwoProviders

pytestmark = pytest.mark.filterwarnings("ignore::robustbw.traffic.TrafficWarning")

TIMES = pd.date_range("2025-02-03", "2025-03-02 23:55", freq="5min")
BUSY = (TIMES.day_of_week < 5) & (TIMES.hour >= 8) & (TIMES.hour < 18)
RIPPLED = np.where(BUSY, 600, 100) + np.arange(len(TIMES)) * 37 % 101
NOISE = np.random.default_rng(0).lognormal(0, 0.4, len(TIMES))
BURSTY = (np.where(BUSY, 600, 100) * NOISE).round()
SAMPLES = BURSTY.reshape(4, 336, 6)
TARIFF = traffic.MonthlyTariff(fixed=0.5, monthly=1.2)
FIXED, VARIABLE = 0.5, 1.2 / 1460
RULES = [rb.Penalty(10), rb.Adaptation(2)]


def read(values, times=TIMES, **options):
    return traffic.read_weeks(pd.Series(values, times, name="Mbit/s"), **options)


@pytest.fixture(scope="module")
def weeks():
    return read(BURSTY)


def cost_of(levels, week, rule):
    """A penalty is paid on each sample. A top-up lasts whole half hours, at their highest."""
    cost = FIXED * np.count_nonzero(np.diff(levels, prepend=0)) + VARIABLE * sum(levels)
    missing = np.maximum(week - levels[:, None], 0)
    if isinstance(rule, rb.Penalty):
        return cost + rule.factor * VARIABLE * missing.sum() / week.shape[1]
    runs = [list(run) for is_short, run in groupby(missing.max(axis=1), bool) if is_short]
    return cost + rule.factor * sum(FIXED + VARIABLE * max(run) * len(run) for run in runs)


def least_cost(samples, levels):
    """Dynamic programming over the levels on offer, under a penalty of 10."""
    value = np.where(levels == 0, 0, FIXED)
    for now in samples.transpose(1, 0, 2):
        missing = np.maximum(now.reshape(-1, 1) - levels, 0).mean(axis=0)
        value = np.minimum(value, value.min() + FIXED) + VARIABLE * (levels + 10 * missing)
    return value.min()


@pytest.mark.parametrize("strategy", [None, rb.RER(), rb.OnLevels(rb.RER(), step=5)])
def test_an_order_has_the_least_of_the_cost_that_it_prints(weeks, strategy):
    order = traffic.order(weeks, strategy, TARIFF, step=10)
    assert order.bill.cost == pytest.approx(least_cost(SAMPLES, np.arange(0, 4000, 10)))
    assert order.bill.cost == pytest.approx(order.invoice + order.bill.shortfall)
    assert f"expected cost {order.bill.cost:.0f} " in repr(order.chart())


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("strategy", [None, rb.DED(), rb.SCC(0.5), rb.CVaR()], ids=str)
def test_every_bill_is_on_the_samples(weeks, strategy, rule):
    order = traffic.order(weeks, strategy, TARIFF, rule, history=3)
    flat = np.full(336, order.baselines["flat"].level)
    for levels, bill in ((order.plan.levels, order.bill), (flat, order.baselines["flat"])):
        assert bill.cost == pytest.approx(np.mean([cost_of(levels, w, rule) for w in SAMPLES[1:]]))


def test_the_flat_baseline_is_the_best_on_the_samples(weeks):
    costs = [
        np.mean([cost_of(np.full(336, level), week, rb.Penalty(10)) for week in SAMPLES])
        for level in range(0, 2000, 10)
    ]
    flat = traffic.order(weeks, tariff=TARIFF, step=10).baselines["flat"]
    assert flat.cost == pytest.approx(min(costs))


def test_a_plan_for_the_means_pays_for_its_top_ups():
    bill = traffic.order(read(RIPPLED), rb.DED(), TARIFF, rb.Adaptation(2)).bill
    assert bill.shortfall > 0
    assert bill.invoice == bill.cost


@pytest.mark.parametrize("step", ["1min", "5min", "7min", "10min", "20min"])
@pytest.mark.parametrize("late", ["0s", "100s"])
def test_the_worst_case_covers_every_sample(step, late):
    times = pd.date_range("2025-02-02", "2025-02-11", freq=step) + pd.Timedelta(late)
    values = np.random.default_rng(0).integers(10, 1000, len(times))
    order = traffic.order(read(values, times), rb.DWC(), rb.Tariff(0, 1))
    period = (times + pd.Timedelta(step) / 2 - pd.Timestamp("2025-02-03")) // pd.Timedelta("30min")
    within = (period >= 0) & (period < 336)
    assert (order.plan.levels[period[within]] >= values[within]).all()
    assert order.bill.unserved_traffic == 0


def test_a_sample_in_two_half_hours_is_billed_once(weeks):
    times = TIMES.append(pd.DatetimeIndex(["2025-02-02 23:55"])).sort_values()
    late = read(np.r_[100, BURSTY], times + pd.Timedelta("100s"))
    bills = [traffic.order(one, tariff=TARIFF, step=10).bill for one in (weeks, late)]
    assert bills[0] == bills[1]


def test_a_promise_to_cover_holds_for_the_samples(weeks):
    levels = traffic.order(weeks, rb.CC(0.75), TARIFF).plan.levels
    assert (levels[:, None] >= SAMPLES).all(axis=(1, 2)).sum() == 3
    assert traffic.order(weeks, rb.SCC(0.75), TARIFF).bill.short_half_hours <= 0.25


def test_a_summary_of_peaks_is_planned_and_billed_as_such():
    order = traffic.order(read(BURSTY, summary="peak"), tariff=TARIFF, step=10)
    peaks = SAMPLES.max(axis=2, keepdims=True)
    assert order.bill.cost == pytest.approx(least_cost(peaks, np.arange(0, 4000, 10)))


def test_a_forecast_keeps_the_samples():
    growing = read(np.resize(BURSTY[:288], len(TIMES)) * np.repeat([1, 2, 4, 8], 2016))
    order = traffic.order(growing, tariff=TARIFF, forecast=True, step=20)
    assert "Forecast: scaled to the recent level\n" in repr(order)
    latest = 8 * np.resize(BURSTY[:288], (1, 336, 6))
    assert order.bill.cost == pytest.approx(least_cost(latest, np.arange(0, 20_000, 20)))


def test_a_forecast_chooses_by_the_order_s_rule(weeks):
    rule, strategy = rb.Adaptation(2), rb.DED()
    wrapped = traffic.order(weeks, traffic.Forecast(strategy), TARIFF, rule)
    asked = traffic.order(weeks, strategy, TARIFF, rule, forecast=True)
    lost = traffic.order(weeks, strategy, TARIFF, forecast=True)
    assert wrapped.forecast.costs == asked.forecast.costs != lost.forecast.costs


@pytest.mark.parametrize("rule", RULES)
def test_a_back_test_and_its_cert_are_on_the_samples(weeks, rule):
    rer = rb.RER()
    field = [rer, rb.DWC(), traffic.Forecast(rer, rule), rb.Replan(rer, 168), Tree([48])]
    result = traffic.backtest(weeks, field, TARIFF, rule, history=3)
    assert_allclose(result.cert, rb.solve(SAMPLES[3].max(axis=1), TARIFF).cost)
    for name, (plan,) in result.plans.items():
        assert_allclose(result.costs[name], cost_of(plan.levels, SAMPLES[3], rule))
    order = traffic.order(read(BURSTY[: 3 * 2016], TIMES[: 3 * 2016]), rer, TARIFF)
    assert_array_equal(result.plans["RER"][0].levels, order.plan.levels)


def test_a_contract_is_billed_on_the_samples(weeks):
    result = traffic.backtest(weeks, {"two": TwoProviders(TARIFF)}, TARIFF, history=3)
    (both,) = result.plans["two"]
    missing = np.maximum(SAMPLES[3] - (both.first.levels + both.second.levels)[:, None], 0)
    invoice = both.first.cost + both.second.cost
    assert_allclose(result.costs["two"], invoice + 10 * VARIABLE * missing.sum() / 6)


@pytest.mark.parametrize("inner", [rb.RER(), rb.DWC(), traffic.Forecast(rb.RER())], ids=str)
def test_replanning_finds_no_surprise_in_a_week_like_the_last(inner):
    same = read(np.resize(np.where(BUSY[:2016], 4, 1) * np.resize([90, 110], 2016), len(TIMES)))
    field = {"once": inner, "again": rb.Replan(inner, 48)}
    plans = traffic.backtest(same, field, TARIFF, history=3).plans
    assert_allclose(plans["again"][0].levels, plans["once"][0].levels, rtol=0.1)


def test_a_forecast_that_is_replanned_still_plans_on_the_samples(weeks):
    # Two weeks are too few for a forecast to change anything.
    inner = {"plain": rb.RER(), "forecast": traffic.Forecast(rb.RER())}
    field = {name: rb.Replan(one, 168, trust=0) for name, one in inner.items()}
    costs = traffic.backtest(weeks, field, TARIFF, history=2).costs
    assert_allclose(costs["forecast"], costs["plain"])


def test_a_strategy_of_your_own_gets_a_row_of_peaks_for_each_week(weeks):
    class LastWeek:
        def plan(self, scenarios, tariff):
            assert tariff is TARIFF
            return rb.Plan(scenarios.demand[-1], tariff)

    assert_allclose(traffic.order(weeks, LastWeek(), TARIFF).plan.levels, SAMPLES[3].max(axis=1))


def test_a_plan_made_at_other_prices_is_invoiced_at_the_provider_s():
    class FewChanges:
        def plan(self, scenarios, tariff):
            return rb.DWC().plan(scenarios, replace(tariff, fixed=5 * tariff.fixed))

    fine = read(RIPPLED)
    half_hours = traffic.Weeks(fine.demand, fine.mondays, fine.unit)
    assert traffic.order(half_hours, FewChanges(), TARIFF).invoice == pytest.approx(
        91.98, abs=0.005
    )
    order = traffic.order(fine, FewChanges(), TARIFF)
    (tested,) = traffic.backtest(fine, [FewChanges()], TARIFF, history=3).plans["FewChanges"]
    assert order.invoice == pytest.approx(order.to_frame()["cost"].sum())
    for plan in (order.plan, tested):
        assert plan.cost == rb.Plan(plan.levels, TARIFF).cost


@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, replace, lambda one: pickle.loads(pickle.dumps(one))]
)
def test_a_copied_monthly_tariff_still_gives_a_month_s_cost(weeks, copied):
    assert copied(TARIFF).monthly == 1.2
    assert " a month)" in repr(traffic.order(weeks, tariff=copied(TARIFF), step=50))
