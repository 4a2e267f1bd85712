"""Each monitoring tool's own format gives the same weeks, and other files a useful refusal."""

import gzip
import io
import json
import sys

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from traffic_samples import ENDS, MBITS, STARTS, WEEKS, epoch, reader, rows, table

import robustbw as rb
from robustbw.traffic.reading.series import MAX_MEGABYTES, MAX_ROWS

BYTES = MBITS * 1e6 / 8
EPOCHS = [epoch(time) for time in ENDS]


def fetch():
    lines = rows(ENDS, BYTES, epoch, lambda v: f"{v:.10e} {v / 2:.10e}", ": ")
    return "\n".join(["   INOCTETS   OUTOCTETS", "", *lines, f"{EPOCHS[-1] + 1800}: -nan -nan"])


def xport_json(start=EPOCHS[0], showtime=False):
    meta = {"start": start, "end": EPOCHS[-1], "step": 1800, "legend": ["in"]}
    data = [[str(t), v] if showtime else [v] for t, v in zip(EPOCHS, BYTES, strict=True)]
    return json.dumps({"meta": meta, "data": data})


def xport_xml():
    data = "".join(
        rows(ENDS, BYTES, lambda t: f"<row><t>{epoch(t)}</t>", "<v>{}</v></row>".format, "")
    )
    return f"<xport><meta><legend><entry>in</entry></legend></meta><data>{data}</data></xport>"


def prometheus(devices):
    result = [
        {
            "metric": {"device": device, "instance": "router"},
            "values": [[t, str(v)] for t, v in zip(EPOCHS, values, strict=True)],
        }
        for device, values in devices.items()
    ]
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})


def cacti(label="Vertical Label"):
    about = {
        "Title": "Trunk",
        label: "bits per second",
        "Start Date": ENDS[0],
        "End Date": ENDS[-1],
    }
    about |= {"Step": 1800, "Total Rows": len(ENDS), "Graph ID": 7, "Host ID": 2}
    head = "".join(f'"{key}","{value}"\n' for key, value in about.items())
    head += '"Nth Percentile","12.5","|95:bits:6:max:2|"\n""\n"Date","Inbound"'
    return "\ufeff" + table(ENDS, MBITS * 1e6, head, stamp='"{}"'.format, value='"{:e}"'.format)


def grafana():
    return table(ENDS, header='\ufeffsep=,\n"Time","eth0"', value="{} Mb/s".format)


def workbook(sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "on the traffic"])
    for name, values in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["Report"], [], ["time", "Mbit/s"], *zip(STARTS, values, strict=True)]:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


EXPORTS = {
    "fetch": (fetch(), {"column": "INOCTETS"}),
    "fetch with decimal commas": (fetch().replace(".", ","), {"column": "INOCTETS"}),
    "xport": (xport_json(), {"unit": "B/s"}),
    "xport that starts a step early": (xport_json(start=EPOCHS[0] - 1800), {"unit": "B/s"}),
    "xport with stamps": (xport_json(showtime=True), {"unit": "B/s"}),
    "xport as XML": (xport_xml(), {"unit": "B/s"}),
    "Prometheus": (prometheus({"eth0": MBITS}), {"unit": "Mbit/s"}),
    "Cacti": (cacti(), {}),
    "Cacti in German": (cacti("Vertikale Beschriftung"), {}),
    "Grafana": (grafana(), {}),
    "Grafana for Excel": (grafana()[7:].replace(",", "\t").encode("utf-16"), {}),
    "Grafana saved again": (grafana()[7:].replace('"', ""), {}),
    "workbook": (workbook({"in": MBITS}), {}),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports(read, name):
    content, options = EXPORTS[name]
    assert_allclose(read(content, **options)[0].demand, WEEKS)


def test_grafanas_stamps_are_an_assumption_that_can_be_overruled(read):
    assert "stamp='start'" in read(grafana())[1]
    with pytest.raises(ValueError, match="whole days if each stamp marks the start"):
        read(table(header='"Time","Mbit/s"'))
    weeks, notes = read(table(header='"Time","Mbit/s"'), stamp="start")
    assert_array_equal(weeks.demand, WEEKS)
    assert notes == ""


@pytest.mark.parametrize(("option", "write"), [("column", prometheus), ("sheet", workbook)])
def test_one_of_several_series_must_be_chosen(read, option, write):
    content = write({"eth0": MBITS, "eth1": 2 * MBITS})
    with pytest.raises(ValueError, match=f"'eth0', 'eth1'; choose one with the {option} argument"):
        read(content)
    assert_allclose(read(content, **{option: "eth1"})[0].demand, 2 * WEEKS)


REFUSED = {
    "empty": b" \n",
    "export a CSV": b"Dear reader,\nhere is the traffic.\n",
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "unpack it first": gzip.compress(table().encode()),
    "rrdtool fetch FILE AVERAGE -r 1800 -s -14d": b"RRD\x000003\0",
    "not a readable .xlsx": workbook({"in": MBITS})[:900],
    "MRTG": "1701648000 20 5\n1701648000 2 5 2 5\n1701647700 2 5 2 5\n",
    "not from `rrdtool xport`": "<html><body>Log in</body></html>",
    "entities": '<!DOCTYPE x [<!ENTITY a "b">]><xport>&a;</xport>',
    "not valid XML": xport_xml()[:-5],
    "not valid JSON": "[" * 100_000,
    "from neither": '{"status": "success", "data": {"resultType": "matrix", "result": [1]}}',
    "query_range instead": '{"status": "success", "data": {"resultType": "vector"}}',
    "no series": prometheus({}),
    "reported an error: 'timeout'": '{"status": "error", "error": "timeout"}',
    "--showtime": xport_json(start=EPOCHS[-1]),
    "rounded by a spreadsheet": table(stamp=lambda t: f"{epoch(t) * 1000:.5E}"),
    "no values": table(value=lambda _: "NaN"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_other_files_are_refused_with_advice(read, message):
    with pytest.raises(ValueError, match=message):
        read(REFUSED[message])


def test_limits(read):
    with pytest.raises(rb.TooLargeError, match="MB"):
        read(b"0" * (MAX_MEGABYTES * 10**6 + 1))
    with pytest.raises(rb.TooLargeError, match="rows"):
        read("2024-01-08,1\n" * (MAX_ROWS + 1000))
    with pytest.raises(rb.TooLargeError, match=r"'2042-01-08 00:00'.*years"):
        read(table() + "2042-01-08 00:00,1")


def test_missing_pandas_names_the_extra(read, monkeypatch):
    content = table()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="'traffic' extra"):
        read(content)


@settings(max_examples=100, deadline=None)
@given(st.sampled_from(sorted(EXPORTS)), st.data())
@pytest.mark.slow
def test_a_damaged_file_gives_weeks_or_a_message(tmp_path_factory, name, data):
    content, options = EXPORTS[name]
    content = content.encode() if isinstance(content, str) else content
    start = data.draw(st.integers(0, 400) | st.integers(0, len(content)))
    end = start + data.draw(st.integers(0, 40) | st.just(len(content)))
    damaged = content[:start] + data.draw(st.text('019,.:;"\n -e[{<', max_size=5)).encode()
    try:
        weeks, _ = reader(tmp_path_factory.getbasetemp())(damaged + content[end:], **options)
    except ValueError as error:
        assert str(error).startswith("traffic.csv: ")
        assert "\n" not in str(error)
    else:
        assert weeks.periods == 336
