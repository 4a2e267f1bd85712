"""The JSON of vnStat and of CloudWatch."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from traffic_samples import MBITS, STARTS, WEEKS, epoch, noise

FINE = pd.date_range("2024-01-08", periods=12 * 336, freq="5min", tz="Europe/Prague")
LEVELS = noise(len(FINE))
BYTES = MBITS * 1e6 / 8 * 1800


def entries(times, levels, seconds, with_epoch=True):
    return [
        {
            "date": {"year": t.year, "month": t.month, "day": t.day},
            "time": {"hour": t.hour, "minute": t.minute},
            "rx": round(level * 1e6 / 8 * seconds),
            "tx": 7,
        }
        | ({"timestamp": epoch(t)} if with_epoch else {})
        for t, level in zip(times, levels, strict=True)
    ]


def vnstat(names=("eth0",), version="2", **traffic):
    interfaces = [{"name": name, "traffic": traffic} for name in names]
    return json.dumps({"vnstatversion": "2.12", "jsonversion": version, "interfaces": interfaces})


@pytest.mark.parametrize(("with_epoch", "zone"), [(True, "UTC+01:00"), (False, None)])
def test_vnstat(read, with_epoch, zone):
    weeks, notes = read(vnstat(fiveminute=entries(FINE, LEVELS, 300, with_epoch)), column="rx")
    assert_allclose(weeks.demand.ravel(), LEVELS.reshape(-1, 6).mean(axis=1))
    assert (weeks.unit, weeks.zone, notes) == ("Mbit/s", zone, "")


def test_vnstat_falls_back_on_hours_and_names_its_interfaces(read):
    content = vnstat(
        ["eth0", "eth1"],
        fiveminute=entries(FINE[-576:], LEVELS[-576:], 300),
        hour=entries(FINE[::12], LEVELS[::12], 3600),
    )
    weeks, notes = read(content, larger_of=("eth1 rx", "eth1 tx"))
    assert_allclose(weeks.demand.ravel(), LEVELS[::12].repeat(2))
    assert "1 hour long" in notes


def statistics(unit, **values):
    points = [
        {"Timestamp": f"{STARTS[i].isoformat()}+00:00", "Unit": unit}
        | {name: numbers[i] for name, numbers in values.items()}
        for i in np.random.default_rng(0).permutation(672)
    ]
    return json.dumps({"Label": "NetworkIn", "Datapoints": points})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (statistics("Bytes", Average=BYTES / 30, Sum=BYTES), {}),
        (statistics("Bytes", Sum=BYTES), {"column": "NetworkIn"}),
        (statistics("Bytes", Average=BYTES / 30), {"unit": "bytes/min"}),
        (statistics("Bits/Second", Average=MBITS * 1e6, Sum=MBITS * 6e6), {}),
        (statistics("Megabits/Second", Average=MBITS / 2, Maximum=MBITS), {"column": "Maximum"}),
    ],
    ids=["sum", "by label", "average of amounts", "rate", "maximum"],
)
def test_cloudwatch_statistics(read, content, options):
    weeks, _ = read(content, **options)
    assert_allclose(weeks.demand, WEEKS)
    assert weeks.unit == "Mbit/s"


def result(label, part, status):
    stamps = [f"{time.isoformat()}Z" for time in STARTS[::-1][part]]
    values = BYTES[::-1][part].tolist()
    query = {"Id": label.lower(), "Label": label}
    return query | {"Timestamps": stamps, "Values": values, "StatusCode": status}


def test_cloudwatch_metric_data_in_pages(read):
    results = [
        result("In", slice(400), "PartialData"),
        result("Out", slice(400), "PartialData"),
        result("In", slice(400, None), "Complete"),
    ]
    content = json.dumps({"MetricDataResults": results})
    weeks, notes = read(content, column="In", unit="bytes")
    assert_allclose(weeks.demand, WEEKS)
    assert "incomplete" not in notes
    assert "incomplete" in read(content, column="Out", unit="bytes")[1]


REFUSED = {
    "raise 5MinuteHours": (vnstat(fiveminute=entries(FINE[:576], LEVELS[:576], 300)), "rx"),
    "'rx', 'tx'; choose one": (vnstat(), None),
    "use vnStat 2": (vnstat(version="1"), None),
    "--statistics Sum": (statistics("Bytes", Average=BYTES), None),
    "--statistics Average": (statistics("Bits/Second", Sum=BYTES), None),
    "no data points": ('{"Label": "NetworkIn", "Datapoints": []}', None),
    "from neither": ('{"MetricDataResults": [1]}', None),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    content, column = REFUSED[message]
    with pytest.raises(ValueError, match=message):
        read(content, column=column)


def test_json_has_no_time_column_to_choose(read):
    with pytest.raises(ValueError, match="not a table, so leave out the time_column"):
        read(statistics("Bytes", Sum=BYTES), time_column="Timestamp")
