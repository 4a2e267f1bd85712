"""Samples become half hours of the local clock, and what was repaired or left out is told."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from traffic_samples import ENDS, MBITS, STARTS, WEEKS, epoch, noise, table

FIVE_MINUTES = pd.date_range("2024-01-08", periods=6 * 336, freq="5min")


def test_finer_samples_give_their_mean_or_their_peak(read):
    values = noise(len(FIVE_MINUTES))
    content = table(FIVE_MINUTES, values)
    assert_allclose(read(content)[0].demand[0], values.reshape(336, 6).mean(axis=1))
    assert_array_equal(
        read(content, summary="peak")[0].demand[0], values.reshape(336, 6).max(axis=1)
    )


def test_late_polls_do_not_spread_a_peak(read):
    values = noise(len(FIVE_MINUTES))
    late = FIVE_MINUTES + pd.to_timedelta(np.arange(len(values)) % 4, unit="s")
    weeks, notes = read(table(late, values), summary="peak")
    assert_array_equal(weeks.demand[0], values.reshape(336, 6).max(axis=1))
    assert notes == ""


def test_a_sample_across_two_half_hours_is_shared_by_time(read):
    values = noise(504)
    weeks, _ = read(table(pd.date_range("2024-01-08", periods=504, freq="20min"), values))
    assert_allclose(weeks.demand[0], values.repeat(2).reshape(336, 3).mean(axis=1))


def test_coarser_samples_are_held_with_a_warning(read):
    weeks, notes = read(table(STARTS[::4], MBITS[::4]))
    assert_array_equal(weeks.demand.ravel(), MBITS[::4].repeat(4))
    assert "2 hours long, which hides peaks" in notes


def test_old_data_may_come_in_longer_steps(read):
    kept = np.r_[0:336:4, 336:672]
    weeks, notes = read(table(STARTS[kept], MBITS[kept]))
    assert_array_equal(weeks.demand, [WEEKS[0, ::4].repeat(4), WEEKS[1]])
    assert "some samples are 2 hours long" in notes


def test_stamps_that_cover_whole_days_only_as_ends_are_asked_about(read):
    with pytest.raises(ValueError, match=r"whole days.*stamp='end'.*stamp='start'"):
        read(table(ENDS))
    assert_array_equal(read(table(ENDS), stamp="end")[0].demand, WEEKS)


def test_amounts_in_each_sample_become_rates(read):
    weeks, _ = read(table(values=MBITS * 1e6 / 8 * 1800, header="time,value"), unit="bytes")
    assert_allclose(weeks.demand, WEEKS)


def test_part_weeks_are_left_out(read):
    weeks, notes = read(table(STARTS[1:], MBITS[1:]))
    assert_array_equal(weeks.demand, WEEKS[1:])
    assert "left out 1 week (from 2024-01-08)" in notes
    with pytest.raises(ValueError, match=r"Mon 2024-01-08 00:30 to Sun 2024-01-21 23:30.*no whole"):
        read(table(STARTS[1:-1], MBITS[1:-1]))


@pytest.mark.parametrize("cell", [None, "", "NaN", "null", "#N/A"])
def test_a_short_gap_is_filled_with_a_straight_line(read, cell):
    lines = table().splitlines()
    lines[11:14] = [] if cell is None else [f"{time},{cell}" for time in STARTS[10:13]]
    weeks, notes = read("\n".join(lines))
    expected = MBITS.copy()
    expected[9:14] = np.linspace(MBITS[9], MBITS[13], 5)
    assert_allclose(weeks.demand.ravel(), expected)
    assert "filled 3 half hours" in notes
    assert "2024-01-08 05:00" in notes


def test_an_empty_first_or_last_cell_does_not_cost_the_week(read):
    weeks, notes = read(table(values=["", *MBITS[1:-1], "NaN"]))
    assert_array_equal(weeks.demand.ravel(), [MBITS[1], *MBITS[1:-1], MBITS[-2]])
    assert "filled 2 half hours" in notes
    with pytest.raises(ValueError, match="line 2: 'oops' is not a number"):
        read(table(values=["oops", *MBITS[1:]]))


def test_a_long_gap_costs_its_week_unless_allowed(read):
    kept = np.r_[0:10, 20:672]
    content = table(STARTS[kept], MBITS[kept])
    weeks, notes = read(content)
    assert weeks.mondays == (date(2024, 1, 15),)
    assert "gaps of up to 5 hours, where the max_gap argument allows 4 hours" in notes
    assert len(read(content, max_gap=5)[0]) == 2


def test_a_week_full_of_short_gaps_is_left_out(read):
    weeks, notes = read(
        table(values=np.where((np.arange(672) % 2 == 1) & (STARTS.day < 14), np.nan, MBITS))
    )
    assert_array_equal(weeks.demand, WEEKS[1:])
    assert "more than 25%" in notes


def test_missing_fine_samples_are_told(read):
    assert "1 half hour from only some" in read(table(FIVE_MINUTES.delete(8), noise(2015)))[1]


def local_week(monday, zone):
    """Return a week's half hours in a zone, their traffic, and its mean by the local clock."""
    end = pd.Timestamp(monday) + pd.Timedelta("7D")
    starts = pd.date_range(monday, end, freq="30min", tz=zone, inclusive="left")
    values = noise(len(starts))
    by_clock = pd.Series(values).groupby(starts.tz_localize(None)).mean()
    return starts, values, by_clock.asfreq("30min").interpolate().to_numpy()


def naive(time):
    return time.tz_localize(None)


WEEKS_IN_ZONES = [
    ("2023-10-23", "Europe/Prague"),
    ("2024-03-25", "Europe/Prague"),
    ("2023-10-30", "America/New_York"),
    ("2024-04-01", "Australia/Lord_Howe"),
    ("2024-01-08", "Asia/Kathmandu"),
]


@pytest.mark.parametrize(("monday", "zone"), WEEKS_IN_ZONES)
@pytest.mark.parametrize("spelling", [epoch, str, naive])
@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("order", [1, -1])
def test_weeks_follow_the_local_clock(read, monday, zone, spelling, stamp, order):
    starts, values, expected = local_week(monday, zone)
    times = starts + pd.Timedelta(minutes=30 if stamp == "end" else 0)
    content = table(times[::order], values[::order], stamp=spelling)
    weeks, notes = read(content, timezone=zone, stamp=stamp, max_gap=0)
    assert_allclose(weeks.demand, [expected])
    assert ("the clock" in notes) == (len(starts) != 336)


@pytest.mark.parametrize(("monday", "zone"), WEEKS_IN_ZONES)
@pytest.mark.parametrize("spelling", [str, naive])
def test_local_stamps_need_no_zone(read, monday, zone, spelling):
    starts, values, expected = local_week(monday, zone)
    assert_allclose(read(table(starts, values, stamp=spelling))[0].demand, [expected])


def test_stamps_in_another_zone(read):
    starts, values, expected = local_week("2024-03-25", "Europe/Prague")
    in_utc = starts.tz_convert(None)
    with pytest.raises(ValueError, match=r"does not exist in Europe/Prague.*stamp_timezone='UTC'"):
        read(table(in_utc, values), timezone="Europe/Prague")
    told, _ = read(table(in_utc, values), timezone="Europe/Prague", stamp_timezone="UTC")
    headed, _ = read(table(in_utc, values, "time (UTC),Mbit/s"), timezone="Europe/Prague")
    assert_allclose([told.demand[0], headed.demand[0]], [expected, expected])


def test_stamps_that_ignore_the_clock_going_back_are_doubted(read):
    times = pd.date_range("2023-10-23", periods=336, freq="30min")
    assert "stamp_timezone='UTC'" in read(table(times, WEEKS[0]), timezone="Europe/Prague")[1]


def test_epoch_stamps_without_a_zone_are_said_to_follow_utc(read):
    assert "the weeks follow UTC" in read(table(stamp=epoch))[1]


def counter(increases, wrap=2**64):
    totals = np.r_[0, increases].astype(int).cumsum().tolist()
    times = STARTS.append(ENDS[-1:])
    return table(times, [total % wrap for total in totals], "time,ifHCInOctets")


@pytest.mark.parametrize(("scale", "wrap"), [(1e6, 2**64), (1e6, 2**32)])
def test_a_counter_must_be_confirmed(read, scale, wrap):
    increases = (MBITS * scale).round()
    with pytest.raises(ValueError, match=r"running counter; use counter=True.*counter=False"):
        read(counter(increases, wrap))
    weeks, notes = read(counter(increases, wrap), counter=True)
    assert_allclose(weeks.demand.ravel(), increases * 8 / 1800 / 1e6)
    assert ("wraps" in notes) == (wrap == 2**32)


def test_a_counters_restart_is_a_gap_not_a_spike(read):
    increases = np.full(672, 225e6)
    increases[100] = -100 * 225e6
    weeks, notes = read(counter(increases), counter=True)
    assert_allclose(weeks.demand, 1)
    assert "1 fall of the counter" in notes


def test_rising_traffic_can_be_declared_no_counter(read):
    weeks, _ = read(table(values=np.sort(MBITS)), counter=False)
    assert_array_equal(weeks.demand.ravel(), np.sort(MBITS))


def test_traffic_declared_a_counter_is_refused(read):
    with pytest.raises(ValueError, match="fall too often"):
        read(table(header="time,bytes"), counter=True)
