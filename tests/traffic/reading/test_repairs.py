"""What cannot be traffic is repaired with a note. What may be traffic is asked about."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from traffic_samples import ENDS, MBITS, STARTS, WEEKS, noise, table

import robustbw as rb
from robustbw.traffic.reading import formats
from robustbw.traffic.reading.series import MAX_ROWS

POLLS = STARTS.append(ENDS[-1:])
ONE_MBIT = 225_000_000  # bytes in a half hour


@pytest.mark.parametrize(
    ("words", "base"), [(["", "K", "Mil", "Bil"], 1000), (["", "Ki", "Mi", "Gi"], 1024)]
)
def test_shortened_numbers(read, words, base):
    powers = np.arange(672) % 4
    cells = [f"{v} {words[p]}" for v, p in zip(noise(672), powers, strict=True)]
    weeks, _ = read(table(values=cells, header="time,bit/s"))
    assert_allclose(weeks.demand.ravel(), noise(672) * float(base) ** powers / 1e6)


def test_one_word_throughout_counts_too_and_an_unknown_one_is_told(read):
    assert_allclose(read(table(value="{} Mil".format), unit="bit/s")[0].demand, WEEKS)
    assert "ignored the 'Lakh'" in read(table(value="{} Lakh".format), unit="bit/s")[1]


def test_a_column_below_the_axis(read):
    weeks, notes = read(table(values=np.r_[0, -MBITS[1:]]))
    assert_array_equal(weeks.demand.ravel(), np.r_[0, MBITS[1:]])
    assert "dropped the minus signs" in notes


@pytest.mark.parametrize("heading", ["Mbit/s", "value"])
def test_an_impossible_sample_is_a_gap(read, heading):
    values = MBITS.copy()
    values[100:102] = 2**64 / 1800
    weeks, notes = read(table(values=values, header=f"time,{heading}"))
    values[99:103] = np.linspace(MBITS[99], MBITS[102], 4)
    assert_allclose(weeks.demand.ravel(), values)
    assert "2 samples" in notes
    assert "2024-01-10 02:00" in notes


@pytest.mark.parametrize("busy", [0.001, 1000])
def test_the_speed_of_the_link_tells_a_burst_from_a_fault(read, busy):
    values = np.full(672, float(busy))
    values[100] = 400_000
    with pytest.raises(ValueError, match=r"1 sample .* at 2024-01-10 02:00.*max_rate"):
        read(table(values=values))
    assert_array_equal(read(table(values=values), max_rate=400_000)[0].demand.ravel(), values)
    assert_allclose(read(table(values=values), max_rate=10_000)[0].demand, busy)


def test_a_nightly_backup_on_an_idle_link_is_traffic(read):
    values = np.where(STARTS.hour == 2, 500, 0.01)
    assert_array_equal(read(table(values=values))[0].demand.ravel(), values)


@pytest.mark.parametrize("every", [288, 2016], ids=["nightly", "weekly"])
def test_a_brief_burst_on_a_schedule_is_traffic(read, every):
    times, values = pd.date_range(STARTS[0], periods=3 * 2016, freq="5min"), np.full(3 * 2016, 0.5)
    values[24::every] = 400
    assert read(table(times, values))[0].demand.mean() == pytest.approx(values.mean())
    values[1000] = 900_000
    with pytest.raises(ValueError, match=r"1 sample .*max_rate"):
        read(table(times, values))


def test_a_counter_that_wraps_twice_between_readings_is_refused(read):
    totals = np.r_[0, (MBITS * ONE_MBIT).astype(np.int64).cumsum()] % 2**32
    with pytest.raises(ValueError, match="64-bit"):
        read(table(POLLS, totals, "time,bytes"), counter=True)


@pytest.mark.parametrize("stray", [[0], [0, 0, 0], [12345], [2**64 - 1]])
def test_a_failed_poll_is_a_gap(read, stray):
    totals = [10**12 + ONE_MBIT * n for n in range(673)]
    totals[100 : 100 + len(stray)] = stray
    weeks, notes = read(table(POLLS, totals, "time,bytes"), counter=True)
    assert_allclose(weeks.demand, 1)
    assert f"took {len(stray)} reading" in notes
    assert "restart" not in notes


def test_a_failed_poll_of_a_counter_that_wraps(read):
    totals = (7 + ONE_MBIT * np.arange(673)) % 2**32
    totals[100] = 0
    assert_allclose(read(table(POLLS, totals, "time,bytes"), counter=True)[0].demand, 1)


def test_a_counters_burst_and_idle_time_stay(read):
    levels = np.ones(672)
    levels[100], levels[200:203] = 90, 0
    totals = np.r_[0, levels.cumsum()] * ONE_MBIT
    weeks, notes = read(table(POLLS, totals, "time,bytes"), counter=True)
    assert_allclose(weeks.demand.ravel(), levels)
    assert notes == ""


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize(
    "move", [lambda t: t.ceil("h").replace(hour=3), lambda t: t.replace(hour=3)]
)
def test_samples_of_the_skipped_hour_piled_after_it(read, zone, move):
    times = pd.date_range("2024-03-04", periods=6 * 336, freq="5min")
    stamps = [move(t) if (t.day, t.hour) == (10, 2) else t for t in times]
    values = noise(len(times))
    weeks, notes = read(table(stamps, values), timezone=zone)
    night = range(6 * 48 + 4, 6 * 48 + 8)
    expected = values.reshape(336, 6).mean(axis=1)
    assert_allclose(np.delete(weeks.demand[0], night), np.delete(expected, night))
    assert "share a stamp at 2024-03-10 03:00" in notes


def test_a_zone_that_was_given_is_not_advised(read):
    with pytest.raises(ValueError, match="comes twice") as caught:
        read(table() + f"{STARTS[5]},1", timezone="Europe/Prague")
    assert "timezone" not in str(caught.value)


def test_a_repeated_hour_that_was_added_up(read):
    times = pd.date_range("2023-10-23", periods=336, freq="30min")
    levels = np.where((times.day == 29) & (times.hour == 2), 2, 1)
    content = table(times, levels * ONE_MBIT, "time,value")
    weeks, notes = read(content, unit="bytes", timezone="Europe/Prague")
    assert_allclose(weeks.demand, 1)
    assert "halved the hour from 2023-10-29 02:00" in notes
    with pytest.raises(ValueError, match=r"hour from 2023-10-29 02:00 is double.*timezone"):
        read(content, unit="bytes")
    # In a zone that keeps its clock, or as a rate, it is a burst.
    assert_allclose(read(content, unit="bytes", timezone="Asia/Tokyo")[0].demand[0], levels)
    assert_allclose(read(table(times, levels), timezone="Europe/Prague")[0].demand[0], levels)


def test_a_burst_in_both_passes_of_the_repeated_hour_stays(read):
    times = pd.date_range("2023-10-23", periods=338, freq="30min", tz="Europe/Prague")
    levels = np.where((times.day == 29) & (times.hour == 2), 2, 1)
    assert read(table(times, levels * ONE_MBIT), unit="bytes")[0].demand.max() == pytest.approx(2)


def test_a_few_rows_too_many_are_refused_unread(read, monkeypatch):
    monkeypatch.delattr(formats.rows, "read_delimited")
    with pytest.raises(rb.TooLargeError, match="rows"):
        read("time,value\n" + "2024-01-08,1\n" * (MAX_ROWS + 1))
    with pytest.raises(AttributeError, match="read_delimited"):
        read("time,value\n" + "2024-01-08,1\n" * MAX_ROWS)
