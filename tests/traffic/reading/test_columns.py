"""The right stamps and the right series are found in tables that hold more than one of either."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from traffic_samples import ENDS, MBITS, STARTS, WEEKS, epoch, rows, table

STEP = pd.Timedelta("30min")
OUT = MBITS[::-1]
BYTES = MBITS * 1e6 / 8 * 1800


def prtg(start):
    return f"{start:%m/%d/%Y %I:%M:%S %p} - {start + STEP:%I:%M:%S %p}"


def day_number(time):
    return f"{(time - pd.Timestamp('1899-12-30')) / pd.Timedelta('1D'):.10f}"


@pytest.mark.parametrize(
    "stamp",
    [
        prtg,
        lambda t: f"{t:%d.%m.%Y %H:%M:%S} – {t + STEP:%H:%M:%S}",
        lambda t: f"{t} to {t + STEP}",
        lambda t: f"{t.isoformat()}Z/{(t + STEP).isoformat()}Z",
        lambda t: f"{t:%Y-%m-%d},{t:%H:%M} - {t + STEP:%H:%M}",
        lambda t: f'"{t:%b %d, %Y @ %H:%M:%S}.000"',
        lambda t: f"{t:%Y-%m-%d_%H:%M}",
    ],
)
def test_ranges_and_other_stamps(read, stamp):
    assert_array_equal(read("\n".join(rows(stamp=stamp)))[0].demand, WEEKS)


def test_a_range_has_no_end_to_choose(read):
    with pytest.raises(ValueError, match="gives both its ends"):
        read(table(stamp=prtg), stamp="end")


def test_prtg_is_timed_by_its_local_range_or_by_its_raw_end_in_utc(read):
    def stamp(start):
        return f"{prtg(start)},{day_number(start + STEP - pd.Timedelta('7h'))}"

    content = table(header="Date Time,Date Time(RAW),In (Mbit/s)", stamp=stamp)
    content += "Averages (of 672 values),,51\n"
    assert_array_equal(read(content)[0].demand, WEEKS)
    weeks, _ = read(content, time_column="Date Time(RAW)", timezone="Asia/Bangkok")
    assert_array_equal(weeks.demand, WEEKS)


def influx(fields, bounds=lambda end: (STARTS[0], ENDS[-1])):
    lines = []
    for number, (field, values) in enumerate(fields.items()):
        lines += ["#group,false,false,true,true,false,false,true", "#default,mean,,,,,,"]
        lines += [",result,table,_start,_stop,_time,_value,_field"]
        for end, value in zip(ENDS, values, strict=True):
            times = ",".join(f"{time.isoformat()}Z" for time in (*bounds(end), end))
            lines.append(f",,{number},{times},{value},{field}")
    return "\n".join(lines)


@pytest.mark.parametrize("column", [None, "_value", "recv"])
def test_influx_is_timed_by_time(read, column):
    assert_array_equal(read(influx({"recv": MBITS}), column=column, stamp="end")[0].demand, WEEKS)


def test_influx_with_windows_and_several_fields(read):
    content = influx({"sent": OUT, "recv": MBITS}, bounds=lambda end: (end - STEP, end))
    assert_array_equal(read(content, column="recv", stamp="end")[0].demand, WEEKS)
    with pytest.raises(ValueError, match=r"either end.*stamp='end'.*stamp='start'"):
        read(content, column="recv")
    assert_array_equal(read(content, column="recv", time_column="_stop")[0].demand, WEEKS)


@pytest.mark.parametrize("stamp", [str, epoch])
@pytest.mark.parametrize("coarse", [lambda t: "2024-03-01 12:00", lambda t: t.date()])
def test_a_coarser_column_of_times_is_passed_over(read, coarse, stamp):
    content = table(header="exported,time,Mbit/s", stamp=lambda t: f"{coarse(t)},{stamp(t)}")
    assert_array_equal(read(content)[0].demand, WEEKS)


def test_the_time_column_can_be_named(read):
    content = table(header="stored,measured,Mbit/s", stamp=lambda t: f"{t + STEP},{t}")
    with pytest.raises(ValueError, match=r"'stored', 'measured' could each be.*time_column"):
        read(content)
    weeks, notes = read(content, time_column="Measured")
    assert_array_equal(weeks.demand, WEEKS)
    assert notes == ""
    with pytest.raises(ValueError, match="time_column is 'x'; it must be one of 'stored', 'meas"):
        read(content, time_column="x")


@pytest.mark.parametrize(("header", "order"), [("start,end", 1), ("to,from", -1)])
def test_the_two_ends_of_an_interval_need_no_choice(read, header, order):
    content = table(
        header=f"{header},Mbit/s", stamp=lambda t: "{},{}".format(*[t, t + STEP][::order])
    )
    assert_array_equal(read(content)[0].demand, WEEKS)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("date,hour", lambda t: f"{t.date()},{t.hour}"),
        ("UPDATE_TIME,HOUR_ID", lambda t: f"{t.date()},{t.hour}"),
        ("Hour,Day", lambda t: f"{t:%H},{t.normalize()}"),
        ("date,hour", lambda t: f"{t:%m/%d/%Y},{t.hour + 1}"),
        ("date,hour", lambda t: f"{float(day_number(t)) // 1:.0f},{t.hour}"),
    ],
)
def test_a_date_and_an_hour(read, header, stamp):
    content = table(STARTS[::2], MBITS[::2], f"{header},Mbit/s", stamp=stamp)
    assert_array_equal(read(content)[0].demand.ravel(), MBITS[::2].repeat(2))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("date,hour,minute", lambda t: f"{t.date()},{t.hour},{t.minute}"),
        ("date,time", lambda t: f"{t.normalize()},{t:%H:%M}"),
        ("date,time", lambda t: f"{day_number(t)[:5]},{t:%H:%M}"),
        ("date,time", lambda t: f"{day_number(t)[:5]},{float(day_number(t)) % 1:.8g}"),
    ],
)
def test_a_date_and_a_time_of_day(read, header, stamp):
    assert_array_equal(read(table(header=f"{header},Mbit/s", stamp=stamp))[0].demand, WEEKS)


@pytest.mark.parametrize("column", [None, "0"])
def test_numbered_periods_are_not_taken_for_series_of_midnights(read, column):
    content = table(header="date,slot_id,Mbit/s", stamp=lambda t: f"{t.date()},{t.hour}")
    with pytest.raises(ValueError, match="no time of day"):
        read(content, column=column)


def long_form(series, header="series,time,Mbit/s", shift="0s", by_time=False):
    lines = [
        (time, f"{label},{time},{value}")
        for n, (label, values) in enumerate(series.items())
        for time, value in zip(STARTS + n * pd.Timedelta(shift), values, strict=True)
    ]
    return "\n".join([header, *(line for _, line in (sorted(lines) if by_time else lines))])


@pytest.mark.parametrize("by_time", [False, True])
@pytest.mark.parametrize("shift", ["0s", "7s", "15min"])
def test_long_form(read, shift, by_time):
    content = long_form({"in": MBITS, "out": OUT}, shift=shift, by_time=by_time)
    with pytest.raises(ValueError, match="'in', 'out'; choose one with the column argument"):
        read(content)
    weeks, notes = read(content, column="in")
    assert_array_equal(weeks.demand, WEEKS)
    assert (weeks.unit, notes) == ("Mbit/s", "")


def test_long_form_with_two_labels_of_which_one_is_a_number(read):
    series = {"1,in": OUT, "1,out": OUT, "2,in": MBITS, "2,out": OUT}
    content = long_form(series, "ifIndex,way,time,Mbit/s")
    assert_array_equal(read(content, column="in 2")[0].demand, WEEKS)


def test_long_form_with_two_value_columns(read):
    pairs = [f"{a},{b}" for a, b in zip(OUT, MBITS, strict=True)]
    content = long_form({"eth0": ["1,2"] * 672, "eth1": pairs}, "link,time,rx,tx")
    assert_array_equal(read(content, column="eth1 tx")[0].demand, WEEKS)


@pytest.mark.parametrize(
    "labels",
    [
        STARTS.day_name(),
        np.where(STARTS.hour < 8, "night", "day"),
        np.where(MBITS > 1500, "busy", "ok"),
        np.where(MBITS > 2800, "warn", "ok"),
        np.where(np.arange(672) % 48 == 4, "backup", ""),
    ],
)
def test_a_remark_on_each_row_does_not_split_the_series(read, labels):
    values = [f"{value},{label}" for value, label in zip(MBITS, labels, strict=True)]
    assert_array_equal(read(table(values=values, header="time,Mbit/s,remark"))[0].demand, WEEKS)


def test_series_without_a_label_are_not_blamed_on_the_clock(read):
    with pytest.raises(ValueError, match="several series, give it a column that names them"):
        read(table() + "\n".join(rows(values=OUT)))


@pytest.mark.parametrize("shifts", [["2s"], ["15min"], ["0s", "10min", "20min"]])
@pytest.mark.parametrize("counter", [False, True])
def test_joined_series_keep_their_own_step(read, shifts, counter):
    times, values = STARTS, BYTES
    if counter:
        times, values = STARTS.append(ENDS[-1:]), np.r_[0, BYTES.cumsum()]
    others = pd.DatetimeIndex([time + pd.Timedelta(shift) for time in times for shift in shifts])
    joined = pd.DataFrame({"a": pd.Series(values, times), "b": pd.Series(7, others)})
    weeks, _ = read(joined.to_csv(), column="a", unit="bytes", counter=counter)
    assert_allclose(weeks.demand, WEEKS)


def test_the_larger_of_two_directions(read):
    expected = np.maximum(MBITS, OUT).reshape(2, 336)
    wide = pd.DataFrame({"in": MBITS, "out": -OUT}, STARTS).to_csv()
    for content in (wide, long_form({"in": MBITS, "out": OUT})):
        weeks, notes = read(content, larger_of=("in", "out"))
        assert_array_equal(weeks.demand, expected)
        assert notes.count("unit is unknown") == (content == wide)


def test_the_larger_is_taken_in_one_unit_and_is_a_gap_where_one_is_missing(read):
    out = np.r_[5000, np.nan, np.full(670, 3000)]
    content = pd.DataFrame({"in Mbit/s": 2, "out kbit/s": out}, STARTS).to_csv()
    weeks, notes = read(content, larger_of=("in Mbit/s", "out kbit/s"))
    assert_allclose(weeks.demand[0, :4], [5, 4, 3, 3])
    assert "filled 1 half hour" in notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"larger_of": ("out", "up")}, "larger_of is .* one of 'in Mbit/s', 'out'"),
        ({"larger_of": ("out", "OUT")}, "names 'out' twice"),
        ({"larger_of": ("in Mbit/s", "out")}, "only one of .* has a known unit"),
        ({"larger_of": "io"}, "the names of two columns"),
        ({"larger_of": ("in Mbit/s", "out"), "column": "out"}, "no other column"),
    ],
)
def test_a_bad_pair_is_named(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(pd.DataFrame({"in Mbit/s": MBITS, "out": OUT}, STARTS).to_csv(), **options)
