"""Cash apart from penalty, and bills as providers work them out."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_samples import PRICES, TIMES
from traffic_samples import noise, table

MONTH = 168 / 730  # a week's share of it
FIVES = pd.date_range(TIMES[0], periods=3 * 2016, freq="5min")


def bills(run, line):
    return json.loads(run(f"{line} --json")[1])["bills"]


@pytest.mark.parametrize("command", ["plan", "backtest --strategy rer"])
def test_a_higher_invoice_is_never_a_saving(run, command):
    Path("in.csv").write_text(table(TIMES, np.where(TIMES.hour == 20, 900, 100)))
    line = f"{command} in.csv --monthly 1 --fixed 1"
    found, out = bills(run, line), run(line)[1]
    assert found["plan"]["cost"] < found["flat"]["cost"]
    assert found["flat"] == pytest.approx(
        {
            "level": 100,
            "invoice": 1 + 100 * MONTH,
            "unserved_traffic": 800 / 3200,
            "short_half_hours": 1 / 24,
            "shortfall": 10 * 800 / 24 * MONTH,
            "cost": 1 + (100 + 10 * 800 / 24) * MONTH,
        }
    )
    assert "a week more" in out
    assert "saves" not in out


def test_top_ups_are_cash(run):
    for bill in bills(run, f"plan in.csv {PRICES} --adaptation 1.1 --held-level 50").values():
        assert bill["invoice"] == bill["cost"] > bill["shortfall"] > 0


@pytest.mark.parametrize(("flags", "price"), [("", 2), ("--held-price 3", 3)])
def test_the_level_held_now_pays_for_no_change(run, flags, price):
    held = bills(run, f"plan in.csv --fixed 9 --monthly 2 --held-level 80 {flags}")["held"]
    assert held["invoice"] == pytest.approx(80 * price * MONTH)
    assert held["cost"] == pytest.approx(held["invoice"] + held["shortfall"])
    assert held["unserved_traffic"] > 0


@pytest.mark.parametrize("command", ["plan --history 2", "backtest --strategy ded --history 1"])
def test_the_samples_of_both_directions_are_billed(run, command):
    ways = noise(2 * len(FIVES)).reshape(2, -1) * [[1], [0.99]] * np.repeat([3, 1, 1], 2016)
    pd.DataFrame({"in Mbit/s": ways[0], "out Mbit/s": ways[1]}, FIVES).to_csv("in.csv")
    line = f"{command} in.csv {PRICES} --larger-of out in --percentile-price 1 --held-level 70"
    found, ways = bills(run, line), ways[:, 2016:]
    larger = ways.max(axis=0)
    assert found["percentile"]["level"] == np.sort(ways)[:, -1 - len(larger) // 20].max()
    unserved = np.maximum(larger - 70, 0).sum() / larger.sum()
    assert found["held"]["unserved_traffic"] == pytest.approx(unserved)
    assert "the two directions' own percentiles" in run(line)[1]


def test_samples_stay_with_their_weeks_when_one_is_excluded(run):
    Path("in.csv").write_text(table(FIVES, np.tile([1, 3], 3024) * np.repeat([1, 9, 2], 2016)))
    line = f"plan in.csv {PRICES} --exclude 2024-01-15 --history 1 --percentile-price 1"
    assert bills(run, line)["percentile"]["level"] == 6


def test_a_forecast_is_billed_as_its_past_would_be(run):
    times = pd.date_range(TIMES[0], periods=6 * 672, freq="15min")
    levels = np.tile([1, 3], 3 * 672) * np.repeat([20, 20, 10, 10, 10, 10], 672)
    Path("in.csv").write_text(table(times, levels))
    found = bills(run, f"plan in.csv {PRICES} --forecast --percentile-price 1")
    assert found["percentile"]["level"] == pytest.approx(30)


def test_a_spreadsheet_can_total_the_csv(run):
    line = f"plan in.csv {PRICES} --currency =1+1"
    rows = list(csv.DictReader(io.StringIO(run(f"{line} --csv")[1])))
    assert sum(float(row["hours"]) for row in rows) == 168
    invoice = bills(run, line)["plan"]["invoice"]
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(invoice)
    assert {(row["unit"], row["currency"]) for row in rows} == {("Mbit/s", "'=1+1")}


@pytest.mark.parametrize("command", ["plan", "backtest --strategy rer"])
@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("--initial-level 0", "850 for each change. Check --fixed"),
        ("--penalty 0.5", "unserved; raise the --penalty"),
        ("--penalty 1000", None),
        ("--initial-level 100", None),
    ],
)
def test_prices_at_which_nothing_is_reserved_are_told(run, command, flags, told):
    status, _, err = run(f"{command} in.csv --fixed 850 --monthly 1.2 {flags}")
    assert status == 0
    assert told in err if told else "reserves nothing" not in err


@pytest.mark.parametrize(("fixed", "until"), [(5, "Mon 08:00"), (850, "Sun 24:00")])
def test_no_order_opens_with_nothing_because_the_level_in_force_was_guessed(run, fixed, until):
    Path("in.csv").write_text(
        table(TIMES, np.where((TIMES.hour >= 8) & (TIMES.hour < 18), 600, 20))
    )
    line = f"plan in.csv --fixed {fixed} --monthly 1.2 --json"
    status, out, err = run(line)
    assert (status, out) == (1, "")
    assert f"reserves nothing until {until}" in err
    assert "--initial-level" in err
    for initial, served in ((0, False), (600, True)):
        rows = json.loads(run(f"{line} --initial-level {initial}")[1])["reservations"]
        assert (rows[0]["level"] > 0) == served


def test_a_link_that_is_given_up_every_night_needs_no_initial_level(run):
    Path("in.csv").write_text(table(TIMES, np.where((TIMES.hour >= 8) & (TIMES.hour < 18), 600, 1)))
    status, out, _ = run("plan in.csv --fixed 0.5 --monthly 1.2 --step 100 --json")
    assert status == 0
    assert json.loads(out)["reservations"][0]["level"] == 0


def test_a_provider_averages_finer_samples_over_five_minutes(run):
    times = pd.date_range(TIMES[0], periods=30 * 336, freq="min")
    Path("in.csv").write_text(table(times, np.resize([10, 10, 10, 10, 60], len(times))))
    assert bills(run, f"plan in.csv {PRICES} --percentile-price 1")["percentile"]["level"] == 20
