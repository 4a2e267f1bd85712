"""What monitoring tools mean by their exports, and the advice that the reader gives on them."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from traffic_samples import ENDS, MBITS, STARTS, WEEKS, epoch, table

BYTES = MBITS * 1e6 / 8  # a second
STAMPS = [f"{time.isoformat()}+00:00" for time in STARTS]


def prtg(channel, shown, raw):
    rows = {"Date Time": [f"{a} - {b:%H:%M:%S}" for a, b in zip(STARTS, ENDS, strict=True)]}
    return pd.DataFrame(rows | {channel: shown, f"{channel}(RAW)": raw}).to_csv(
        index=False, float_format="%.4f"
    )


def metric_data(label, **more):
    result = {"Id": "m", "Label": label, "Timestamps": STAMPS, "Values": list(BYTES * 1800)}
    return json.dumps({"MetricDataResults": [result], **more})


def vnstat(times, levels, shift=0):
    entries = [
        {
            "date": {"year": t.year, "month": t.month, "day": t.day},
            "time": {"hour": t.hour, "minute": t.minute},
            "timestamp": epoch(t) + shift,
            "rx": level * 1e6 / 8 * 300,
        }
        for t, level in zip(times, levels, strict=True)
    ]
    interface = {"name": "eth0", "traffic": {"fiveminute": entries}}
    return json.dumps({"jsonversion": "2", "interfaces": [interface]})


@pytest.mark.parametrize(("channel", "raw"), [("In (Speed)", BYTES), ("In (Volume)", BYTES * 1800)])
def test_prtg_counts_its_raw_columns_in_bytes(read, channel, raw):
    content, column = prtg(channel, "1 MB", raw), f"{channel}(RAW)"
    assert_allclose(read(content, column=column)[0].demand, WEEKS)
    with pytest.raises(ValueError, match="leave out the unit"):
        read(content, column=column, unit="bit/s")


def test_the_unit_that_is_suggested_is_right(read):
    content = metric_data("NetworkOut")
    (unit,) = re.findall(r"unit='(.*?)'", read(content)[1])
    assert_allclose(read(content, unit=unit)[0].demand, WEEKS)
    assert f"needs unit={unit!r}" in read(content, unit="bit/s")[1]


@pytest.mark.parametrize(("heading", "units"), [("traffic", []), ("kB", ["kB/s", "kB"])])
def test_no_single_unit_is_suggested_where_nothing_says(read, heading, units):
    assert re.findall(r"unit='(.*?)'", read(table(header=f"time,{heading}"))[1]) == units


def test_an_average_is_no_amount_for_the_period(read):
    points = [{"Timestamp": stamp, "Average": 5, "Unit": "Bytes"} for stamp in STAMPS]
    for content in json.dumps({"Datapoints": points}), metric_data("NetworkIn Average"):
        with pytest.raises(ValueError, match="not in the whole period"):
            read(content, unit="bytes")


def test_prtg_counts_bytes_in_powers_of_1024_and_bits_in_thousands(read):
    volumes = prtg("In (Volume)", [f"{b * 1800 / 2**20:.5f} MB" for b in BYTES], 0)
    speeds = prtg("In (Speed)", [f"{m} Mbit/s" for m in MBITS], 0)
    assert_allclose(read(volumes, column="In (Volume)", unit="bytes")[0].demand, WEEKS)
    assert_allclose(read(speeds, column="In (Speed)")[0].demand, WEEKS)


@pytest.mark.parametrize(
    ("floor", "raw", "level"), [("", 250, 0.002), ("<0.01 Mbit/s", 250, 0.002), ("< 1", None, 0)]
)
def test_prtg_below_its_floor_is_idle(read, floor, raw, level):
    idle = STARTS.hour < 7
    shown = np.where(idle, floor, [f"{m} Mbit/s" for m in MBITS])
    content = prtg("IN (SPEED)", shown, np.where(idle, raw or np.nan, BYTES))
    weeks, _ = read(content, column="IN (SPEED)")
    assert_allclose(weeks.demand.ravel(), np.where(idle, level, MBITS))


FIVES = pd.date_range("2024-01-07", periods=9 * 288, freq="5min")


def test_idle_entries_that_vnstat_left_out_can_be_read_as_zero(read):
    content = vnstat(FIVES[::3], [30] * (3 * 288))
    assert read(content, column="rx", gaps="fill")[0].demand == pytest.approx(30)
    assert read(content, column="rx", gaps="zero")[0].demand == pytest.approx(10)
    by_day = FIVES[FIVES.hour > 8]
    with pytest.raises(ValueError, match="gaps='zero'"):
        read(vnstat(by_day, [30] * len(by_day)), column="rx")


def test_a_counter_has_no_idle_gaps(read):
    with pytest.raises(ValueError, match="runs on through a gap"):
        read(table(), counter=True, gaps="zero")


def test_vnstat_that_keeps_utc(read):
    content = vnstat(FIVES, np.where(FIVES.hour == 13, 9, 1), shift=-3600)
    weeks, _ = read(content, column="rx", timezone="Europe/Berlin", stamp_timezone="UTC")
    assert weeks.demand.argmax() == 2 * 14


def test_a_sources_own_warning_is_passed_on(read):
    values = [[epoch(time), str(level)] for time, level in zip(ENDS, MBITS, strict=True)]
    data = {"resultType": "matrix", "result": [{"values": values}]}
    assert (
        "shard" in read(json.dumps({"status": "success", "warnings": ["shard"], "data": data}))[1]
    )
    assert "cut off" in read(metric_data("in", Messages=[{"Value": "cut off"}]))[1]


def test_an_empty_answer_names_how_long_cloudwatch_keeps_half_hours(read):
    with pytest.raises(ValueError, match="63 days"):
        read('{"Datapoints": []}')


@pytest.mark.parametrize(
    ("header", "times", "stamp"),
    [
        (",inpass", ENDS, epoch),
        ("clock,value", ENDS, epoch),
        ("itemid,clock,value", ENDS, lambda t: f"23,{epoch(t)}"),
        ("itemid,clock,value_avg", STARTS, lambda t: f"23,{epoch(t)}"),
        ("TimeSeries ID,1\nzone,west", ENDS, str),
        ("clock,value", STARTS, str),
    ],
    ids=["pfSense", "Zabbix", "Zabbix's items", "Zabbix's trends", "Google Cloud", "no tool"],
)
def test_the_tool_says_which_end_is_stamped(read, header, times, stamp):
    assert_array_equal(read(table(times, header=header, stamp=stamp))[0].demand, WEEKS)


@pytest.mark.parametrize("tail", ["", "y" * 60])
def test_long_names_can_be_told_apart_and_chosen_by_a_part(read, tail):
    names = [f"{'x' * 90} port={port} {tail}".strip() for port in ("eth10", "eth1")]
    content = pd.DataFrame(dict(zip(names, (1, MBITS), strict=True)), STARTS).to_csv()
    with pytest.raises(ValueError, match=r"eth10.*eth1\b"):
        read(content)
    with pytest.raises(ValueError, match="must be one of"):
        read(content, column="port")
    assert_allclose(read(content, column="eth1")[0].demand, WEEKS)


def test_a_table_for_a_terminal_may_have_spaces_in_its_cells(read):
    header = "When   Name   Total\n----  -----  -----"
    content = table(header=header, separator="  Network In  ")
    assert_allclose(read(content)[0].demand, WEEKS)
    with pytest.raises(ValueError, match="if a cell holds a space"):
        read(table(header="When Name Total", separator=" Network In "))


def test_neither_a_title_nor_a_second_stamp_is_taken_for_the_series(read):
    title = "core: Port 1: Bits sent"
    content = table(ENDS, header=title, separator=" ", stamp=lambda t: f"{t} {epoch(t) - 7200}")
    assert_allclose(read(content)[0].demand, WEEKS)


def test_many_outages_come_with_the_dates_that_drop_them(read):
    demand, broken = np.full((19, 336), 50), [1, 2, 3, 5, 7, 9, 11, 13]
    demand[broken, 100:120] = 0
    content = table(pd.date_range(STARTS[0], periods=demand.size, freq="30min"), demand.ravel())
    (dates,) = re.findall(r"exclude='(.*?)'", read(content)[1])
    weeks, _ = read(content, exclude=dates)
    assert (len(weeks), weeks.demand.min()) == (19 - len(broken), 50)
