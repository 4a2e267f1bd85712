"""A table as people really save it gives the same weeks as a clean one, or a clear message."""

import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from traffic_samples import ENDS, MBITS, STARTS, WEEKS, epoch, rows, table

import robustbw as rb
from robustbw import traffic


def test_clean_file_is_read_exactly_and_in_silence(read):
    weeks, notes = read(table())
    assert isinstance(weeks, rb.Scenarios)
    assert_array_equal(weeks.demand, WEEKS)
    assert (weeks.mondays, weeks.unit, notes) == (
        (date(2024, 1, 8), date(2024, 1, 15)),
        "Mbit/s",
        "",
    )


def test_weeks_are_immutable_even_after_pickling(read):
    weeks = pickle.loads(pickle.dumps(read(table())[0]))
    assert weeks.unit == "Mbit/s"
    with pytest.raises(ValueError, match="read-only"):
        weeks.demand[0, 0] = 1
    with pytest.raises(AttributeError):
        weeks.unit = None


def test_a_warning_points_at_the_caller(tmp_path):
    (tmp_path / "a.csv").write_text(table(header="time,value"))
    with pytest.warns(traffic.TrafficWarning, match="unit is unknown") as caught:
        weeks = traffic.read_weeks(tmp_path / "a.csv")
    assert caught[0].filename == __file__
    assert weeks.unit is None
    assert_array_equal(weeks.demand, WEEKS)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding, newline):
    content = table(header="heure,débit").replace("\n", newline).encode(encoding)
    assert_array_equal(read(content, column="débit")[0].demand, WEEKS)


def test_another_code_page_can_be_named(read):
    content = table(header="čas,příchozí").encode("cp1250")
    assert_array_equal(read(content, column="příchozí", encoding="cp1250")[0].demand, WEEKS)


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S+05:30",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%d.%m.%y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%y %H:%M",
        '"%A, %B %d, %Y %I:%M %p"',
        "%a %b %d %H:%M:%S CET %Y",
        "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)",
        "%Y-%m-%dT%H:%M+01:00[Europe/Paris]",
        "%Y-%m-%d %H:%M (UTC)",
        "%Y-%m-%d %H:%M (CET)",
        "%Y年%m月%d日 %H:%M",
        "%H:%M %d/%m/%Y",
        "%Y%m%d%H%M",
        "%Y%m%dT%H%M%SZ",
    ],
)
def test_date_spellings(read, pattern):
    assert_array_equal(read(table(stamp=lambda t: t.strftime(pattern)))[0].demand, WEEKS)


@pytest.mark.parametrize(
    "stamp",
    [
        epoch,
        lambda t: epoch(t) * 1000,
        lambda t: epoch(t) * 10**9,
        lambda t: f'"{epoch(t):,}"',
        lambda t: f"{(t - pd.Timestamp('1899-12-30')) / pd.Timedelta('1D'):.8f}",
        lambda t: str(t).removesuffix(" 00:00:00"),
    ],
)
def test_numeric_and_shortened_stamps(read, stamp):
    assert_array_equal(read(table(stamp=stamp))[0].demand, WEEKS)


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\u202f,", "'."])
def test_separators_with_thousands_and_decimal_marks(read, separator, marks):
    def value(number):
        return f"{number:,.2f}".translate(str.maketrans(",.", marks))

    content = table(header=f"time{separator}Mbit/s", separator=separator, value=value)
    assert_array_equal(read(content)[0].demand, WEEKS)


LAYOUTS = {
    "no header": rows(),
    "spaces": ["time value", *rows(separator="  ")],
    "newest first": ["time,value", *rows()[::-1]],
    "shuffled": ["time,value", *np.random.default_rng(0).permutation(rows())],
    "repeated rows": ["time,value", *rows()[:400], *rows()[300:]],
    "two files joined": ["time,value", *rows()[:400], "\ufefftime,value", *rows()[400:]],
    "title and footer": ["Report", "2024-03-01", "", "time,value", *rows(), ",", "Total,12345"],
    "empty rows": ["time,value", *(f"{row},\n,," for row in rows())],
    "line breaks in cells": ['time,"traffic\nin",remark', *(f'{row},"a\nb"' for row in rows())],
    "line breaks before the stamp": ["site,time,value", *(f'"a\nb",{row}' for row in rows())],
    "stray quotation marks": ["time,value,remark", *(f'{row},19" rack' for row in rows())],
    "value first": ["value,time", *(",".join(row.split(",")[::-1]) for row in rows())],
    "row numbers": [",time,value", *(f"{n},{row}" for n, row in enumerate(rows()))],
    "labels": ["site,time,value", *(f"Leeds,{row}" for row in rows())],
    "date and time apart": ["date,time,value", *(row.replace(" ", ",") for row in rows())],
    "stamps named as ends": ["interval end,value", *rows(ENDS)],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    assert_array_equal(read("\n".join(LAYOUTS[layout]))[0].demand, WEEKS)


@pytest.mark.parametrize("lost", ["", "NaN"])
def test_a_first_row_with_no_time_is_not_taken_for_the_header(read, lost):
    weeks, _ = read("\n".join(["time,in (kbit/s)", f"{lost},12345", *rows()]), column="in (kbit/s)")
    assert_allclose(weeks.demand, WEEKS / 1000)


@pytest.mark.parametrize("title", ["Site,Leeds", ",Leeds"])
@pytest.mark.parametrize("name", ["0", "10 Gbps uplink"])
def test_a_header_that_looks_like_a_number_is_kept_under_a_title(read, title, name):
    weeks, _ = read("\n".join([title, f",{name}", *rows()]), column=name)
    assert_array_equal(weeks.demand, WEEKS)


def test_byte_counts_are_not_taken_for_epoch_stamps(read):
    counts = (1e9 + MBITS * 1e5).round()
    lines = [f"{count:.0f},{epoch(time)}" for count, time in zip(counts, STARTS, strict=True)]
    assert_array_equal(read("\n".join(lines))[0].demand.ravel(), counts)


@pytest.mark.parametrize(
    ("heading", "mbits"),
    [
        ("in_bit_per_s", 1e-6),
        ("Traffic (kB/s)", 8e-3),
        ("rx_mbps", 1),
        ("MBps", 8),
        ("Gigabits per second", 1e3),
        ("KiB/s", 8192e-6),
        ("in\n,kbit/s", 1e-3),
    ],
)
def test_units_in_headings(read, heading, mbits):
    weeks, _ = read(table(header=f"time,{heading}"))
    assert weeks.unit == "Mbit/s"
    assert_allclose(weeks.demand, WEEKS * mbits)


@pytest.mark.parametrize(
    "heading", ["10 Gbps uplink", "uplink-10Gbps", "1000 bit/s", "bytes", "MBPS", "packets/s"]
)
def test_a_doubtful_unit_is_not_applied(read, heading):
    weeks, notes = read(table(header=f"time,{heading}"))
    assert weeks.unit is None
    assert "unit is unknown" in notes
    assert_array_equal(weeks.demand, WEEKS)


@pytest.mark.parametrize("between", [" ", "", ","])
def test_units_that_vary_by_row(read, between):
    def value(v):
        return f"{v / 1000:.5f}{between}Gb/s" if v > 1000 else f"{v * 1000:.0f}{between}kb/s"

    assert_allclose(read(table(header="time,value,unit", value=value))[0].demand, WEEKS)


def test_amounts_in_cells_need_to_be_told_from_rates(read):
    content = table(header="time,value", value=lambda v: f"{v} MB")
    with pytest.raises(ValueError, match=r"line 2: .*unit='bytes'.*unit='bytes/s'"):
        read(content)
    assert_allclose(read(content, unit="bytes")[0].demand, WEEKS * 8 / 1800)
    assert_allclose(read(content, unit="bytes/s")[0].demand, WEEKS * 8)


def test_the_unit_argument_overrules_a_heading_but_not_the_cells(read):
    weeks, notes = read(table(), unit="kbit/s")
    assert_allclose(weeks.demand, WEEKS / 1000)
    assert "another unit" in notes
    weeks, notes = read(table(value=lambda v: f"{v} Mb/s"), unit="kbit/s")
    assert_allclose(weeks.demand, WEEKS)
    assert "its own unit" in notes


@pytest.mark.parametrize(("pattern", "day_first"), [("%d.%m.%Y", True), ("%m/%d/%Y", False)])
def test_the_order_of_day_and_month_is_the_one_that_leaves_no_break(read, pattern, day_first):
    times = pd.date_range("2024-04-01", periods=336, freq="30min")
    lines = rows(times.strftime(f"{pattern} %H:%M"), WEEKS[0])
    assert read("\n".join(lines))[0].mondays == (date(2024, 4, 1),)
    broken = "\n".join([*lines, f"{date(2024, 6, 1):{pattern}} 00:00,5"])
    with pytest.raises(ValueError, match="day_first=True or day_first=False"):
        read(broken)
    assert read(broken, day_first=day_first)[0].mondays == (date(2024, 4, 1),)


def test_an_offset_after_gmt_is_east_of_greenwich(read):
    weeks, _ = read(table(stamp="{} GMT+0100 (Mitteleuropäische Zeit)".format), timezone="CET")
    assert_array_equal(weeks.demand, WEEKS)


def test_the_name_of_another_zone_is_not_ignored(read):
    content = table(stamp="{} EST".format)
    assert_array_equal(read(content, timezone="America/New_York")[0].demand, WEEKS)
    with pytest.raises(ValueError, match="stamp_timezone"):
        read(content, timezone="Europe/London")


def test_a_point_beside_whole_numbers_may_mark_thousands(read):
    values = np.where(MBITS > 1000, "1.202", "200")
    with pytest.raises(ValueError, match=r"'1.202' could .*decimal='\.' or decimal=','"):
        read(table(values=values))
    assert set(read(table(values=values), decimal=",")[0].demand.ravel()) == {200, 1202}
    typed = pd.Series(np.where(MBITS > 1000, 1.202, 200), STARTS, object, "Mbit/s").replace(200, 2)
    assert set(traffic.read_weeks(typed).demand.ravel()) == {2, 1.202}


@pytest.mark.parametrize(("separator", "mark", "other"), [(";", ".", ","), ("\t", ",", ".")])
def test_thousands_or_decimals_must_be_settled(read, separator, mark, other):
    whole = MBITS.round() + 1000
    content = table(
        STARTS, whole, "", separator=separator, value=lambda v: f"{v:,.0f}".replace(",", mark)
    )
    with pytest.raises(ValueError, match=r"decimal='\.' or decimal=','"):
        read(content)
    assert_array_equal(read(content, decimal=other)[0].demand.ravel(), whole)
    assert_allclose(read(content, decimal=mark)[0].demand.ravel(), whole / 1000)


def test_three_decimals_in_a_plain_csv_need_no_option(read):
    weeks, notes = read(table(value=lambda v: f"{1 + v / 10:.3f}"))
    assert_allclose(weeks.demand, 1 + WEEKS / 10)
    assert notes == ""


def test_one_of_several_columns_must_be_chosen(read):
    content = table(header="time,In,Out", value=lambda v: f"{v},{2 * v}")
    with pytest.raises(ValueError, match="'In', 'Out'; choose one with the column argument"):
        read(content)
    with pytest.raises(ValueError, match="column is 'up'; it must be one of 'In', 'Out'"):
        read(content, column="up")
    assert_allclose(read(content, column="out")[0].demand, 2 * WEEKS)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-01-10 02:00,-4", "is negative"),
        ("2024-01-10 02:00,oops", "is not a number"),
        ('2024-01-10 02:00,"4', "does not end"),
        ("2024-01-10 02:00,1e999", "too large"),
        ("2024-01-10 02:00,1,234.5", "more cells"),
        ('2024-01-10 02:00,"12,5"', "decimal mark"),
        ("2024-01-10 02:00,12 K", "no known unit"),
        ("2024-02-30 02:00,4", "is not a date"),
        ("10 Jan 02:00,4", "is not a time stamp"),
        ("2024-01-10 02:00Z,4", "time zone"),
        ("2024-01-08 00:00,4", "comes twice"),
        ("time,another series", "is not a time stamp"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    lines = table().splitlines()
    lines[101] = row
    with pytest.raises(ValueError, match=f"^traffic.csv: line 102.*{message}"):
        read("\n".join(lines))


@pytest.mark.parametrize(
    "options",
    [
        {"column": 1},
        {"unit": "furlongs"},
        {"timezone": "Europe"},
        {"stamp_timezone": "../x"},
        {"stamp": "middle"},
        {"summary": "max"},
        {"day_first": "yes"},
        {"counter": "no"},
        {"decimal": ";"},
        {"max_gap": -1},
        {"max_rate": -1},
        {"encoding": "hex"},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} is .*; it must be"):
        read(table(), **options)
