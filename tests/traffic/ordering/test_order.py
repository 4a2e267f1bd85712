"""What makes a plan an order: levels, monthly prices, dates, savings and the forecast."""

import csv
import io
import json
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from command_samples import DEMAND, PRICES, TARIFF, TIMES, levels_of
from numpy.testing import assert_array_equal
from traffic_samples import table

import robustbw as rb
from robustbw import traffic
from robustbw.traffic.ordering import calendar

COLUMNS = ["from", "to", "level", "start", "end", "zone", "unit", "hours", "cost", "currency"]
WEEKS = rb.Scenarios(DEMAND)
GROWING = DEMAND * 1.5 ** np.arange(6)[:, None]


@pytest.fixture
def result(run):
    def result(line):
        status, out, err = run(f"{line} --json")
        assert status == 0, err
        return json.loads(out)

    return result


@pytest.mark.parametrize(
    ("flags", "strategy"),
    [
        ("--step 7", rb.OnLevels(rb.RER(20), step=7)),
        ("--levels 120,90,60 --strategy scc", rb.OnLevels(rb.SCC(), [60, 90, 120])),
        ("--step 7 --adaptation 2", rb.OnLevels(rb.TopUpRecourse(), step=7)),
    ],
)
def test_plan_on_levels(result, flags, strategy):
    found = result(f"plan in.csv {PRICES} {flags}")
    assert_array_equal(levels_of(found["reservations"]), strategy.plan(WEEKS, TARIFF).levels)
    assert found["above_top"] is None


def test_backtest_on_levels(result):
    found = result(f"backtest in.csv {PRICES} --step 30")
    costs = {row["strategy"]: row["costs"] for row in found["strategies"]}
    held = rb.OnLevels(rb.RER(20), step=30)
    strategies = {"RER 20": held, "RER 20 on forecast": traffic.Forecast(held)}
    for name, expected in traffic.backtest(WEEKS, strategies, TARIFF, history=3).costs.items():
        assert_array_equal(costs[name], expected)
    assert len(costs) == 7


@pytest.mark.parametrize(("command", "weeks"), [("plan", DEMAND), ("backtest", DEMAND[3:])])
def test_demand_above_the_top_level_is_reported(result, recwarn, command, weeks):
    found = result(f"{command} in.csv {PRICES} --levels 50,90 --strategy dwc")
    over = weeks[weeks > 90]
    share = (over - 90).sum() / weeks.sum()
    expected = {"top": 90, "peak": over.max(), "half_hours": len(over), "traffic": share}
    assert found["above_top"] == pytest.approx(expected)
    assert any(f"above the top level, 90, in {len(over)} half" in note for note in found["notes"])
    assert not recwarn


def test_an_initial_level_that_cannot_be_ordered_is_noted(run):
    assert "initial level 95 cannot" in run(f"plan in.csv {PRICES} --step 10 --initial-level 95")[2]
    assert "initial level" not in run(f"plan in.csv {PRICES} --step 5 --initial-level 95")[2]


def test_a_month_is_730_hours(run):
    _, out, err = run("plan in.csv --fixed 0 --monthly 3 --levels 100 --currency EUR")
    assert f"Expected cost {300 * 168 / 730:.2f} EUR a week (300.00 EUR a month)" in out
    assert "assumed" not in err


def test_the_currency_replaces_credits_in_the_picture(run):
    run(f"plan in.csv {PRICES} --picture plain.svg")
    run(f"plan in.csv {PRICES} --picture real.svg --currency $")
    assert "cost (credits)" in Path("plain.svg").read_text()
    assert "cost ($)" in Path("real.svg").read_text()
    assert "credits" not in Path("real.svg").read_text()


def flat_costs(levels, weeks):
    """The mean cost of each flat level, at `PRICES` and a penalty of 10."""
    missing = np.maximum(weeks.ravel() - np.reshape(levels, (-1, 1)), 0).sum(axis=1) / len(weeks)
    return 40 + 2 * 336 * np.ravel(levels) + 20 * missing


def billed(weeks):
    """A week's share of a bill at 1,000 a month: drop the top 5%, and take the highest left."""
    return np.sort(weeks.ravel())[::-1][weeks.size // 20] * 1000 * 168 / 730


@pytest.mark.parametrize(("flags", "offered"), [("", DEMAND), ("--step 7", range(0, 106, 7))])
def test_what_a_plan_saves_and_leaves_unserved(result, flags, offered):
    found = result(f"plan in.csv {PRICES} --percentile-price 1000 {flags}")
    missing = np.maximum(DEMAND - levels_of(found["reservations"]), 0)
    assert found["in_sample"] == pytest.approx(
        {
            "unserved_traffic": missing.sum() / DEMAND.sum(),
            "short_half_hours": (missing > 0).mean(),
        }
    )
    assert found["bills"]["flat"]["cost"] == pytest.approx(flat_costs(offered, DEMAND).min())
    assert found["bills"]["percentile"]["cost"] == pytest.approx(billed(DEMAND))
    assert any("half-hour means understate" in note for note in found["notes"])


def test_the_backtest_measures_them_on_unseen_weeks(result):
    found = result(f"backtest in.csv {PRICES} --strategy dwc --history 1 --percentile-price 1000")
    (row,), scored = found["strategies"], DEMAND[1:]
    plans = np.array([rb.solve(week, TARIFF).levels for week in DEMAND[:-1]])
    flat = [flat_costs(a[flat_costs(a, a[None]).argmin()], b[None]) for a, b in pairwise(DEMAND)]
    unserved = np.maximum(scored - plans, 0).sum() / scored.sum()
    assert row["unserved_traffic"] == pytest.approx(unserved)
    assert row["short_half_hours"] == pytest.approx((scored > plans).mean())
    assert found["bills"]["flat"]["cost"] == pytest.approx(np.mean(flat))
    assert found["bills"]["percentile"]["cost"] == pytest.approx(billed(scored))


@pytest.mark.parametrize("command", ["plan --history 8", "backtest --history 1"])
def test_a_percentile_is_billed_month_by_month(result, command):
    demand = np.repeat([10, 10, 10, 10, 10, 30, 30, 30, 30], 336)
    times = [TIMES[0] + timedelta(minutes=30 * period) for period in range(demand.size)]
    Path("in.csv").write_text(table(times, demand))
    found = result(f"{command} in.csv {PRICES} --strategy dwc --percentile-price 730")
    assert found["bills"]["percentile"]["cost"] == pytest.approx(20 * 168)


def test_a_plan_that_is_dearer_says_so(run):
    _, out, _ = run(f"plan in.csv {PRICES} --strategy single --percentile-price 0")
    best = DEMAND.ravel()[flat_costs(DEMAND, DEMAND).argmin()]
    extra = 2 * 336 * (DEMAND.max() - best)
    assert f"it costs {extra:,.2f} a week more" in out
    assert "saves" not in out


def test_plan_on_a_forecast(run, result):
    Path("in.csv").write_text(table(TIMES, GROWING.ravel()))
    forecast = traffic.Forecast(rb.OnLevels(rb.RER(20), step=10))
    chosen = forecast.choose(rb.Scenarios(GROWING), TARIFF)
    plan = forecast.plan(rb.Scenarios(GROWING), TARIFF)
    line = f"plan in.csv {PRICES} --step 10"
    found = result(f"{line} --forecast")
    expected = chosen.scenarios.probabilities @ rb.Penalty().costs(plan, chosen.scenarios, TARIFF)
    assert_array_equal(levels_of(found["reservations"]), plan.levels)
    assert found["cost"]["expected_total"] == pytest.approx(expected)
    assert found["reservations"] != result(line)["reservations"]
    assert found == result(f"{line} --strategy '{found['strategy']}'")
    assert f"Forecast: {chosen.name}" in run(f"{line} --forecast")[1]


def test_a_forecast_above_the_top_level_is_reported(run):
    demand = GROWING.copy()
    demand[2, 100] = 700  # a burst that, scaled to the recent level, passes all measured demand
    Path("in.csv").write_text(table(TIMES, demand.ravel()))
    line = f"plan in.csv {PRICES} --levels 100,200,300,500,800"
    assert "above the top level, 800" in run(f"{line} --forecast")[2]
    assert "above the top level" not in run(line)[2]


@pytest.mark.parametrize("strategy", ["cvar", "minmaxregret", "budgeted:5"])
def test_the_strategies_for_risk_keep_to_the_levels(result, strategy):
    found = result(f"plan in.csv {PRICES} --step 10 --history 2 --strategy {strategy}")
    assert {row["level"] % 10 for row in found["reservations"]} == {0}
    assert ("bound" in found) == (strategy != "minmaxregret")


def test_backtest_puts_named_strategies_on_a_forecast_if_asked(result):
    found = result(f"backtest in.csv {PRICES} --strategy ded --forecast")
    assert {row["strategy"] for row in found["strategies"]} == {"DED", "DED on forecast"}


@pytest.mark.parametrize(
    ("today", "monday", "is_old"),
    [
        ("2024-01-01", "2024-02-19", False),  # the file runs into the future
        ("2024-02-19", "2024-02-26", False),
        ("2024-02-25", "2024-02-26", False),
        ("2024-02-26", "2024-03-04", True),
    ],
)
def test_the_plan_is_for_a_week_that_has_not_begun(result, monkeypatch, today, monday, is_old):
    monkeypatch.setattr(calendar, "today", lambda zone: date.fromisoformat(today))
    found = result(f"plan in.csv {PRICES}")
    assert found["planned_week"] == {"monday": monday, "zone": None}
    assert found["reservations"][0]["start"] == f"{monday}T00:00:00"
    assert any("the traffic is old" in note for note in found["notes"]) == is_old


@pytest.mark.parametrize(
    ("zone", "monday", "hours", "way"),
    [
        ("Europe/Berlin", "2024-03-25", 167, "forward on 2024-03-31"),
        ("Europe/Berlin", "2024-10-21", 169, "back on 2024-10-27"),
        ("America/Santiago", "2024-09-02", 167, "forward on 2024-09-08"),  # at midnight
        ("Australia/Lord_Howe", "2024-04-01", 168.5, "back on 2024-04-07"),
        ("Europe/Berlin", "2024-04-01", 168, None),
    ],
)
def test_reservations_fill_a_week_in_which_the_clocks_change(run, zone, monday, hours, way):
    _, out, err = run(f"plan in.csv --fixed 0 --variable 2 --timezone {zone} --week {monday} --csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    starts, ends = ([datetime.fromisoformat(row[key]) for row in rows] for key in ("start", "end"))
    assert list(rows[0]) == COLUMNS
    assert {row["zone"] for row in rows} == {zone}
    assert starts[1:] == ends[:-1]
    assert starts == sorted(starts)
    assert ends[-1] - starts[0] == timedelta(hours=hours)
    assert sum(float(row["hours"]) for row in rows) == hours
    for row, start, end in zip(rows, starts, ends, strict=True):
        half_hours = (end - start) / timedelta(minutes=30)
        assert float(row["cost"]) == pytest.approx(2 * float(row["level"]) * half_hours)
    assert (f"the clocks go {way}" in err) if way else ("the clocks go" not in err)


def test_every_invoice_is_for_the_hours_that_the_week_has(result):
    week = "--timezone Europe/Berlin --week 2024-10-21"
    others = "--held-level 100 --held-price 730 --percentile-price 730"
    bills = result(f"plan in.csv --fixed 0 --monthly 730 --levels 100 {week} {others}")["bills"]
    assert len(bills) == 4
    for bill in bills.values():
        assert bill["invoice"] == pytest.approx(169 * bill["level"])


def test_a_fixed_offset_is_kept(result):
    Path("in.csv").write_text(table(TIMES, DEMAND.ravel(), stamp=lambda time: f"{time}-03:30"))
    found = result(f"plan in.csv {PRICES}")
    assert found["reservations"][0]["start"] == "2024-02-26T00:00:00-03:30"
    assert any("keeps the file's offset, UTC-03:30" in note for note in found["notes"])
