"""Forecast follows a change that the history shows, and leaves steady traffic alone."""

import pickle

import numpy as np
import pytest

import robustbw as rb
from robustbw import paper, traffic
from robustbw.traffic.planning.forecast import (
    MOST_POOLED,
    PLAIN,
    RECENT_WEEKS,
    candidates,
    pooled,
    scaled,
)

TARIFF = rb.Tariff(850, 5)
FORECAST = traffic.Forecast(rb.RER(50))
SHORT_DAYS = paper.Settings(periods_per_day=6)


def steady(count, seed=0):
    return paper.unseen_weeks(seed, count, SHORT_DAYS).demand


def growing(count, seed=0):
    return steady(count, seed) * 1.2 ** np.arange(count)[:, None]


def noisy(count, periods=42):
    return np.random.default_rng(0).lognormal(5, 0.5, (count, periods))


def gain(demand, history):
    weeks = rb.Scenarios(demand)
    result = traffic.backtest(weeks, [rb.RER(50), FORECAST], TARIFF, history=history)
    return result.average_deviation["RER 50"] - result.average_deviation["RER 50 on forecast"]


class Limited:
    """RER, but it refuses the scenarios that `too_large` picks."""

    def __init__(self, too_large):
        self.too_large = too_large

    def plan(self, scenarios, tariff):
        if self.too_large(scenarios):
            raise rb.TooLargeError("too many for me")
        return rb.RER(50).plan(scenarios, tariff)


@pytest.mark.parametrize(
    "levels",
    [1.1 ** np.arange(14), 0.9 ** np.arange(14), np.repeat([2, 1], 7)],
    ids=["growth", "decline", "shift"],
)
def test_it_gains_when_the_level_moves(levels):
    assert gain(steady(14) * levels[:, None], history=10) > 0.05


@pytest.mark.slow
def test_it_loses_at_most_a_point_on_steady_traffic():
    gains = [gain(paper.unseen_weeks(seed, 17).demand, history=12) for seed in range(4)]
    assert np.mean(gains) > -0.01


def test_it_pools_weekdays_that_differ_only_by_noise():
    assert "pooled" in FORECAST.choose(rb.Scenarios(noisy(6, 336)), TARIFF).name


def test_it_forgets_a_shape_that_has_gone():
    old, new = [100, 500, 900], [900, 500, 100]  # the same level
    weeks = rb.Scenarios([old] * 4 + [new] * 8)
    assert FORECAST.plan(weeks, rb.Tariff(1, 5)).levels.tolist() == new


def test_changing_a_later_week_changes_no_earlier_plan():
    history, changed = 5, 7
    demand = growing(10)
    other = demand.copy()
    other[changed] *= 3

    def levels(demand):
        result = traffic.backtest(rb.Scenarios(demand), [FORECAST], TARIFF, history=history)
        return np.array([plan.levels for plan in result.plans[str(FORECAST)]])

    before, after, first_to_see = levels(demand), levels(other), changed + 1 - history
    assert np.array_equal(before[:first_to_see], after[:first_to_see])
    assert not np.array_equal(before[first_to_see], after[first_to_see])


@pytest.mark.parametrize("rule", [rb.Penalty(4), rb.Adaptation(2)])
def test_costs_are_those_of_planning_the_later_half_from_earlier_weeks(rule):
    demand, chances = growing(6), np.arange(1, 7) / 21
    choice = traffic.Forecast(rb.DED(), rule).choose(rb.Scenarios(demand, chances), TARIFF)
    for name, candidate in candidates(has_weekdays=True).items():
        costs = []
        for week in (3, 4, 5):
            past = rb.Scenarios(demand[:week], chances[:week] / chances[:week].sum())
            costs.append(rule.cost(rb.DED().plan(candidate(past), TARIFF), demand[week], TARIFF))
        assert choice.costs[name] == pytest.approx(np.average(costs, weights=chances[3:]))


def test_the_plan_is_the_strategys_on_the_chosen_scenarios():
    weeks = rb.Scenarios(growing(8))
    choice = FORECAST.choose(weeks, TARIFF)
    assert choice.costs[choice.name] < choice.costs[PLAIN]
    expected = rb.RER(50).plan(choice.scenarios, TARIFF)
    assert np.array_equal(FORECAST.plan(weeks, TARIFF).levels, expected.levels)
    assert choice.name in repr(choice).splitlines()[0]


def test_a_saving_within_its_standard_error_keeps_the_plain_weeks():
    # Scaling loses a little in the third week from the end, and saves much in only one other.
    weeks = rb.Scenarios([[10], [10], [9], [10], [5], [5]])
    choice = traffic.Forecast(rb.DWC(), rb.Penalty(2)).choose(weeks, rb.Tariff(0, 1))
    assert min(choice.costs.values()) < choice.costs[PLAIN]
    assert choice.name == PLAIN


@pytest.mark.parametrize(
    "demand",
    [growing(1), growing(2), np.zeros((6, 14)), np.tile(steady(1), (6, 1))],
    ids=["one week", "two weeks", "no traffic", "equal weeks"],
)
def test_without_evidence_the_weeks_stay_as_they_are(demand):
    weeks = rb.Scenarios(demand)
    choice = FORECAST.choose(weeks, TARIFF)
    assert choice.name == PLAIN
    assert choice.scenarios is weeks


@pytest.mark.parametrize("silent", [0, 4, -1])
def test_a_week_of_zeros_does_not_empty_the_plan(silent):
    demand = growing(8)
    demand[silent] = 0
    assert FORECAST.plan(rb.Scenarios(demand), TARIFF).levels.mean() > demand.mean()


def test_an_impossible_week_is_ignored():
    demand = growing(7)
    weeks = rb.Scenarios([*demand, 100 * demand[0]], [1 / 7] * 7 + [0])
    expected = FORECAST.choose(rb.Scenarios(demand), TARIFF)
    choice = FORECAST.choose(weeks, TARIFF)
    assert np.array_equal(choice.scenarios.demand, expected.scenarios.demand)


@pytest.mark.parametrize("periods", [1, 7, 10, 14, 21, 35, 42])
def test_any_horizon_works_and_only_seven_days_are_pooled(periods):
    weeks = rb.Scenarios(growing(6)[:, :periods])
    choice = FORECAST.choose(weeks, rb.Tariff(np.full(periods, 850), 5, initial_level=30))
    assert choice.scenarios.periods == periods
    assert any("pooled" in name for name in choice.costs) == (periods in (7, 42))


@pytest.mark.parametrize(
    ("periods_per_day", "days", "pooled"),
    [
        (48, 7, True),
        (24, 7, True),
        (96, 7, True),
        (48, 14, False),
        (48, 3.5, False),
        (6, 14, False),
    ],
)
def test_a_week_of_any_periods_is_pooled_and_a_fortnight_is_not(periods_per_day, days, pooled):
    weeks = paper.unseen_weeks(0, 8, paper.Settings(periods_per_day=periods_per_day)).demand
    history = rb.Scenarios(weeks.reshape(4, -1)[:, : int(days * periods_per_day)])
    choice = traffic.Forecast(rb.DED()).choose(history, TARIFF)
    assert any("pooled" in name for name in choice.costs) == pooled


def test_what_remains_of_a_week_is_never_pooled():
    pooled = set()
    spy = Limited(lambda given: len(given) > 4 and pooled.add(given.periods))
    *past, week = steady(5)
    rb.Replan(traffic.Forecast(spy), every=7).run(rb.Scenarios(past), week, TARIFF)
    assert pooled == {42}


def test_a_longer_history_takes_no_more_plans():
    for count in (52, 200):
        plans = []
        traffic.Forecast(Limited(plans.append)).plan(rb.Scenarios(noisy(count, 7)), TARIFF)
        assert len(plans) == 157


@pytest.mark.parametrize(
    "strategy",
    [rb.DSU(), rb.DWC(), rb.CC(), rb.SCC(), rb.TopUpRecourse(), rb.MinMaxRegret()],
    ids=str,
)
def test_other_strategies_follow_a_decline_too(strategy):
    *past, actual = growing(7)[::-1]
    weeks, rule = rb.Scenarios(past), rb.Penalty(10)
    plain, forecast = (s.plan(weeks, TARIFF) for s in (strategy, traffic.Forecast(strategy)))
    assert rule.cost(forecast, actual, TARIFF) < rule.cost(plain, actual, TARIFF)


def test_a_candidate_that_is_too_large_is_left_out():
    forecast = traffic.Forecast(Limited(lambda scenarios: len(scenarios) > 8))
    choice = forecast.choose(rb.Scenarios(growing(8)), TARIFF)
    assert choice.name != PLAIN
    assert not any("pooled" in name for name in choice.costs)


def test_a_choice_that_proves_too_large_is_not_swapped_for_another_in_silence():
    weeks = rb.Scenarios(growing(8)[:, :10])
    chosen = FORECAST.choose(weeks, TARIFF)
    assert chosen.name != PLAIN
    strategy = Limited(lambda given: np.array_equal(given.demand, chosen.scenarios.demand))
    with pytest.raises(rb.TooLargeError, match="too many for me"):
        traffic.Forecast(strategy).plan(weeks, TARIFF)


def test_a_history_that_is_itself_too_large_gives_the_strategys_error():
    with pytest.raises(rb.TooLargeError, match="too many for me"):
        traffic.Forecast(Limited(lambda _: True)).plan(rb.Scenarios(growing(6)), TARIFF)


def test_neither_a_burst_nor_an_outage_moves_the_level():
    demand = np.full((3, 10), 5.0)
    demand[1, :7], demand[2, 0] = 0, 1000
    assert np.array_equal(scaled(rb.Scenarios(demand)).demand, demand)


def test_pooling_mixes_weekdays_and_leaves_the_weekend():
    weeks = rb.Scenarios(noisy(2, 14), [0.25, 0.75])
    pool = pooled(weeks)
    days = (weeks.probabilities @ weeks.demand).reshape(7, 2)
    days[:5] = days[:5].mean(axis=0)
    assert pool.probabilities @ pool.demand == pytest.approx(days.ravel())


@pytest.mark.parametrize("count", [RECENT_WEEKS + 1, 12, 52])
def test_a_thinned_pool_keeps_the_quantiles_and_spreads_the_peaks(count):
    chances = np.arange(1, count + 1) / np.arange(1, count + 1).sum()
    demand = noisy(count, 14)
    pool = pooled(rb.Scenarios(demand, chances))
    assert len(pool) == MOST_POOLED
    mornings = demand[:, :10:2]
    for rank, value in enumerate(np.sort(pool.demand[:, 0])):
        below, up_to = (chances @ m.mean(axis=1) for m in (mornings < value, mornings <= value))
        assert below - 1e-9 <= (rank + 0.5) / MOST_POOLED <= up_to + 1e-9
    assert len(set(pool.demand.argmax(axis=0))) > 1


def test_it_is_named_after_its_strategy():
    assert str(FORECAST) == "RER 50 on forecast"
    assert str(traffic.Forecast(Limited(None))) == "Limited on forecast"


def test_it_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(FORECAST)) == FORECAST


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: traffic.Forecast(rb.RER), r"write RER\(\)"),
        (lambda: traffic.Forecast("RER"), "not a strategy"),
        (lambda: traffic.Forecast(rb.RER(), 10), "rule is 10"),
        (lambda: FORECAST.plan([[1, 2]], TARIFF), "scenarios must be"),
        (lambda: FORECAST.choose(rb.Scenarios([[1, 2]]), 850), "tariff must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
