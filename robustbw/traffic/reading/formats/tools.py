"""What a table's headings say of its stamps and its unit, and of the tool that exported it."""

import re
from dataclasses import replace

from robustbw.traffic.reading.cells.stamps import start_of, written_stamp
from robustbw.traffic.reading.cells.values import is_missing
from robustbw.traffic.reading.formats.layout import INFLUX_TIME, Table
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit, unit_in
from robustbw.traffic.weeks import counted

END = {"end", "ending", "endtime", "stop", "until", "to"}
PRTG_RAW = "Date Time(RAW)"  # the interval's end in UTC, as a spreadsheet's day number
# The headings of pfSense, and of Zabbix's history. Both stamp a value when they poll it.
_POLLED = {"inpass", "outpass", "itemid", "valuei", "valuef"}


def words_of(heading: str) -> set[str]:
    """Return the words of a heading, whether it is in snake case, in camel case or plain."""
    return set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower()))


def interpret(series: Series, table: Table, is_grafana: bool, request: Request) -> Series:
    """Return the series with all that is known of it. A plain table's stamps mark the start."""
    heading = table.header.cell(table.time)
    words, headings = words_of(heading), [cell.lower() for cell in table.header.cells]
    in_utc = bool(words & {"utc", "gmt"}) and not re.search(r"[-+]\s*\d", heading)
    series = replace(series, in_utc=in_utc or heading == PRTG_RAW)
    if any(name.startswith("date time") for name in headings):
        series = _prtg_channel(series, table, headings, request)
    if (label := _cacti_label(table)) is not None:
        series = replace(series, unit=series.unit or unit_in(label), decimal=".")

    if start_of(series.stamps[0]) != series.stamps[0]:
        if request.stamp == "end":
            option = request.option("stamp")
            raise series.bad_stamp(0, f"gives both its ends, so leave out {option}")
        return series
    # Zabbix's trends, unlike its history, are stamped with the start of their hour.
    if (words & {"start", "begin", "from"} and not words & END) or "value_avg" in headings:
        return series
    if words & END or heading == PRTG_RAW or label is not None or _is_polled(table, headings):
        return replace(series, stamp="end")
    if request.stamp or request.counter:
        return series
    start, end = request.option("stamp", "start"), request.option("stamp", "end")
    if heading == INFLUX_TIME:
        raise ValueError(
            f"InfluxDB may stamp either end of an interval; use {end} for polled values and for "
            f"aggregateWindow, or {start} if the query set timeSrc to _start"
        )
    if heading == "Time":  # Grafana's heading. Its milliseconds or units survive a spreadsheet.
        has_units = any(re.search(r"\d [kKMGT]?i?[bB]/s$", cell) for cell in series.cells)
        if is_grafana or has_units or re.fullmatch(r"\d{13}", series.stamps[0]):
            request.notes.append(
                "took each stamp as the end of its interval; Grafana does that for Prometheus, "
                f"but for a source such as InfluxDB or SQL, use {start}"
            )
            return replace(series, stamp="end", stamp_is_sure=False)
        request.notes.append(
            "took each stamp as the start of its interval; "
            f"if this came from Prometheus through Grafana, use {end}"
        )
    return replace(series, stamp_is_sure=False)


def _is_polled(table: Table, headings: list[str]) -> bool:
    """Know pfSense, Zabbix and Google Cloud Monitoring, which all stamp an interval's end."""
    first = table.rows[0].cells
    has_epoch_clock = headings[table.time :][:1] == ["clock"] and first[table.time].isdigit()
    # Zabbix's plain text is "host: item" over rows of a time, its epoch stamp and a value.
    is_plain_text = not headings and len(first) == 3 and re.fullmatch(r"\d{10}", first[1])
    is_zabbix = has_epoch_clock or (is_plain_text and table.above and table.time == 0)
    is_google = any(row.cell(0) == "TimeSeries ID" for row in table.above)
    return bool(_POLLED.intersection(headings) or is_zabbix or is_google)


def _cacti_label(table: Table) -> str | None:
    """Return the vertical label among the graph's settings, which Cacti lists above the table."""
    settings = {row.cell(0).rstrip(":").lower(): row.cell(1) for row in table.above}
    # Cacti translates their names, but keeps their order: two texts, two dates, four numbers.
    values = [row.cell(1) for row in table.above[:8]]
    if len(values) == 8 and all(map(written_stamp, values[2:4])) and "".join(values[4:]).isdigit():
        return values[1]
    return settings.get("vertical label")


def _prtg_channel(series: Series, table: Table, headings: list[str], request: Request) -> Series:
    """Each of PRTG's channels has a column as shown, and one marked (RAW) in bytes."""
    if not (channel := re.fullmatch(r".*\((speed|volume)\)\s*(\(raw\))?", series.name.lower())):
        return series
    is_speed = channel[1] == "speed"
    if channel[2]:
        return replace(series, unit=Unit(8, is_rate=is_speed), unit_is_sure=True)
    twin, cells = f"{channel[0]}(raw)", []
    for cell, row in zip(series.cells, table.rows, strict=True):
        # Below its floor PRTG writes nothing, or the floor after a <. Neither is a failed poll.
        raw = row.cell(headings.index(twin)) if twin in headings else ""
        if (cell[:1] == "<" or is_missing(cell)) and re.fullmatch(r"\d{1,20}([.,]\d{4})?", raw):
            # Whole bits need no decimal mark, which might differ from that of the other cells.
            cell = f"{8 * float(raw.replace(',', '.')):.0f} {'bit/s' if is_speed else 'bit'}"
        cells.append("0" if cell[:1] == "<" else cell)
    if idle := sum(old != new for old, new in zip(series.cells, cells, strict=True)):
        request.notes.append(
            f"read {counted(idle, 'value')} too small for PRTG to show from the RAW column, "
            "or as 0 where that has none"
        )
    return replace(series, cells=cells, binary_bytes=True)
