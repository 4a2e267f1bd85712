"""What was read is shown, odd history is remarked on, and weeks can be left out."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from traffic_samples import epoch, noise, table

from robustbw.cli import main

TIMES = pd.date_range("2024-01-08", periods=8 * 336, freq="30min")
STEADY = noise(len(TIMES))


@pytest.mark.parametrize(
    ("stamp", "options", "zone"),
    [
        (str, {}, None),
        (epoch, {}, "UTC"),
        ("{}-03:30".format, {}, "UTC-03:30"),
        (str, {"stamp_timezone": "Asia/Tokyo"}, "Asia/Tokyo"),
        (epoch, {"timezone": "Europe/Prague"}, "Europe/Prague"),
    ],
)
def test_weeks_know_their_zone(read, stamp, options, zone):
    assert read(table(TIMES, STEADY, stamp=stamp), **options)[0].zone == zone


@pytest.mark.parametrize("floor", [0, 0.001])
@pytest.mark.parametrize("until", ["2024-01-15 06:00", "2024-01-20", "2024-01-22"])
def test_a_week_with_an_outage_is_left_out_unless_it_was_idle(read, floor, until):
    values = np.where((TIMES >= "2024-01-15") & (until > TIMES), floor, STEADY)
    weeks, notes = read(table(TIMES, values))
    assert_array_equal(weeks.demand, np.delete(STEADY.reshape(8, 336), 1, axis=0))
    assert "left out 1 week (from 2024-01-15)" in notes
    assert_array_equal(read(table(TIMES, values), gaps="zero")[0].demand.ravel(), values)


@pytest.mark.parametrize(
    ("spans", "kept"),
    [
        ([("01-14 12:00", "01-15 09:00")], [2, 3]),
        ([("01-09 08:00", "01-09 14:00"), ("01-31 00:00", "02-05 00:00")], [0, 1, 2]),
    ],
    ids=["into the next week", "a long one beside a habit"],
)
def test_the_weeks_that_outages_cost(read, spans, kept):
    traffic = pd.Series(STEADY, TIMES)[: 4 * 336].copy()
    for start, end in spans:
        traffic[f"2024-{start}" : f"2024-{end}"] = 0
    weeks, _ = read(table(traffic.index, traffic))
    assert_array_equal(weeks.demand, traffic.to_numpy().reshape(4, 336)[kept])


def test_a_file_of_zeros_is_refused(read):
    with pytest.raises(ValueError, match="no traffic at all"):
        read(table(values=np.zeros(672)))


@pytest.mark.parametrize(
    ("values", "flags", "status", "words"),
    [
        (STEADY, "", 1, "unit is unknown; use --unit bytes/s"),
        (STEADY * (TIMES < "2024-02-26"), "--unit Mbit/s", 0, "left out 1 week (from 2024-02-26)"),
        (np.r_[STEADY[1:], 9e5], "--unit Mbit/s", 1, "--max-rate"),
        (np.r_[STEADY[1:], 9e5], "--unit Mbit/s --max-rate 1000", 0, "left out 1 sample"),
    ],
    ids=["no unit", "a dead week", "a spike", "a spike above the link's speed"],
)
def test_an_order_is_right_or_it_stops(tmp_path, capsys, values, flags, status, words):
    (tmp_path / "a.csv").write_text(table(TIMES, values, "time,bytes"))
    flags += " --fixed 0.5 --monthly 1.2 --history 1 --strategy dwc --json"
    assert main(["plan", str(tmp_path / "a.csv"), *flags.split()]) == status
    out, err = capsys.readouterr()
    assert words in err
    if status == 0:
        assert 95 < max(row["level"] for row in json.loads(out)["reservations"]) <= 100


def test_steady_traffic_and_idle_nights_and_weekends_get_no_remark(read):
    assert read(table(TIMES, STEADY))[1] == ""
    assert read(table(TIMES, STEADY * (TIMES.hour > 7) * (TIMES.day_of_week < 5)))[1] == ""


@pytest.mark.parametrize(("factor", "words"), [(0.25, "fell to 25%"), (2, "rose to 2.0 times")])
def test_a_change_of_level_is_named(read, factor, words):
    values = np.tile(STEADY[:336], 8) * np.where(TIMES >= "2024-02-12", factor, 1)
    weeks, notes = read(table(TIMES, values))
    assert_array_equal(weeks.demand.ravel(), values)
    assert words in notes
    assert "in the week from 2024-02-12" in notes
    assert notes.endswith("exclude='2024-01-08..2024-02-05'")


def test_one_busy_week_is_no_change_of_level(read):
    assert read(table(TIMES, STEADY * np.repeat([1, 1, 1, 3, 1, 1, 1, 1], 336)))[1] == ""


@pytest.mark.parametrize(
    ("exclude", "gone"),
    [
        ("2024-01-21", [1]),
        (date(2024, 1, 22), [2]),
        ([pd.Timestamp("2024-01-08 12:00"), "2024-03-03"], [0, 7]),
        ("2024-01-14..2024-01-22, 2024-02-06", [0, 1, 2, 4]),
    ],
)
def test_weeks_can_be_excluded(read, exclude, gone):
    weeks, notes = read(table(TIMES, STEADY), exclude=exclude)
    assert_array_equal(weeks.demand, np.delete(STEADY.reshape(8, 336), gone, axis=0))
    assert list(weeks.mondays) == list(TIMES[::336].delete(gone).date)
    assert notes.startswith(f"excluded {len(gone)} week")


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ("2024-03-04", "2024-03-04, which matches no week; .* 2024-01-08 to 2024-03-03"),
        ("2024-01-01..2024-12-31", "leaves none"),
        ("15/01/2024", "must be a date such as"),
        ("2024-02-01..2024-01-15", "from earlier to later"),
        (3, "must be a date"),
    ],
)
def test_a_bad_exclusion_is_named(read, exclude, message):
    with pytest.raises(ValueError, match=message):
        read(table(TIMES, STEADY), exclude=exclude)


@pytest.fixture
def run(tmp_path, capsys):
    """Run a command on two directions, with a daily high in one and a single peak in the other."""
    outward = np.where(TIMES == "2024-01-24 03:30", 100, 1)
    frame = pd.DataFrame({"in": np.where(TIMES.hour == 20, 34, 10), "out": outward}, TIMES)
    frame.to_csv(tmp_path / "a.csv", index_label="time")
    flags = "--larger-of in out --unit Mbit/s --timezone Asia/Tokyo --time-column time"
    flags += " --exclude 2024-01-10 --exclude 2024-02-14..2024-03-03 --strategy ded"
    flags += " --fixed 0.5 --monthly 1.2"

    def run(command, *more):
        assert main([command, str(tmp_path / "a.csv"), *flags.split(), *more]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("command", ["plan", "backtest"])
def test_the_commands_open_with_what_was_read(run, command):
    assert [" ".join(line.split()) for line in run(command).splitlines()[:8]] == [
        "Columns the larger of 'in' and 'out', timed by 'time'",
        "Span 2024-01-15 to 2024-02-11, 4 whole weeks",
        "Step 30 minutes",
        "Stamps taken as the start of each interval; if not, use --stamp end",
        "Zone Asia/Tokyo",
        "Mean 11.07 Mbit/s",
        "Peak 100.00 Mbit/s, in the half hour from 2024-01-24 03:30",
        "Busiest hour 20:00 to 21:00, with a mean of 34.00 Mbit/s",
    ]
    assert "Columns" not in run(command, "--csv")


@pytest.mark.parametrize("command", ["plan", "backtest"])
def test_the_json_says_what_was_read(run, command):
    assert json.loads(run(command, "--json"))["read"] == {
        "columns": ["in", "out"],
        "time_column": "time",
        "first_day": "2024-01-15",
        "last_day": "2024-02-11",
        "weeks": 4,
        "step_seconds": 1800,
        "zone": "Asia/Tokyo",
        "mean": pytest.approx(11 + 90 / (4 * 336)),
        "peak": 100,
        "peak_at": "2024-01-24 03:30",
        "busiest_hour": 20,
        "busiest_hour_mean": 34,
    }
