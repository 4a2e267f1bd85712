"""The JSON of ``aws cloudwatch get-metric-statistics`` and ``get-metric-data``.

A stamp marks the start of its period, and the points come in any order.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from robustbw.traffic.reading.formats.layout import distinct_names
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit, parse_unit, unit_in

STATISTICS = ("Sum", "Average", "Maximum", "Minimum")
NO_POINTS = (
    "CloudWatch returned no data points; a period of 1800 s returns nothing from more than 63 days "
    "ago, so start later or use 3600, and check the metric's dimensions"
)
# get-metric-data drops the unit, but these metrics of EC2, load balancers and gateways are bytes.
_IN_BYTES = re.compile(r"\b(?:Network(?:In|Out)|ProcessedBytes|Bytes(?:In|Out)\w*)\b")


def read_statistics(document: dict[str, Any], request: Request) -> Series:
    """Return one statistic of a metric: by default the sum of amounts, or the average of rates."""
    points = document["Datapoints"]
    if not points:
        raise ValueError(NO_POINTS)
    units = {point.get("Unit", "") for point in points}
    if len(units) > 1:
        raise ValueError("the data points differ in their unit; ask CloudWatch for one unit")
    unit = parse_unit(units.pop())
    present = [statistic for statistic in STATISTICS if statistic in points[0]]
    if not present:
        raise ValueError("these points have no Sum or Average; ask CloudWatch for one of them")
    statistic, label = "Average" if unit and unit.is_rate else "Sum", document.get("Label", "")
    if request.column == label:
        request = replace(request, column=None)
    if request.column or not (unit and statistic in present):
        statistic = request.choose("column", present)
    if unit and unit.is_rate and statistic == "Sum":
        raise ValueError("the Sum of a rate is no rate; ask CloudWatch for `--statistics Average`")
    if unit and not unit.is_rate and statistic != "Sum":
        _require_rate(statistic, request)
        unit = None
    series = _series(f"{label} {statistic}", [(p["Timestamp"], p[statistic]) for p in points])
    return replace(series, unit=unit, unit_is_sure=unit is not None)


def read_metric_data(document: dict[str, Any], request: Request) -> Series:
    """Return the result of one query. The file gives neither its statistic nor its unit."""
    pages: dict[str, list[dict[str, Any]]] = {}
    for result in document["MetricDataResults"]:  # a long result comes in several parts
        if result["Timestamps"]:
            pages.setdefault(f"{result['Id']} {result.get('Label')}", []).append(result)
    if not pages:
        raise ValueError(NO_POINTS)
    results = list(pages.values())
    names = distinct_names([parts[0].get("Label") or parts[0]["Id"] for parts in results])
    name = request.choose("column", names)
    parts = results[names.index(name)]
    if any(len(part["Timestamps"]) != len(part["Values"]) for part in parts):
        raise ValueError(f"{name!r:.60} does not have one value for each stamp; export it again")
    if parts[-1].get("StatusCode", "Complete") != "Complete":
        request.notes.append(f"CloudWatch marks {name!r:.60} as incomplete; weeks may be missing")
    points = [p for part in parts for p in zip(part["Timestamps"], part["Values"], strict=True)]
    for holder in (document, *parts):
        for message in holder.get("Messages") or ():
            request.notes.append(f"CloudWatch warned: {message.get('Value')!r:.200}")
    series = replace(_series(name, points), unit=unit_in(name))
    if statistic := re.search(r"\b(?:Average|Maximum|Minimum)\b", name):
        if request.unit or not (series.unit and series.unit.is_rate):
            _require_rate(statistic[0], request)
    elif _IN_BYTES.search(name):
        advice = f"this series needs {request.option('unit', 'bytes')} if you asked for the Sum"
        return replace(series, unit=Unit(8, is_rate=False), unit_advice=advice)
    return series


def _require_rate(statistic: str, request: Request) -> None:
    """The Average of an amount is for each report, and the file does not say how long that is."""
    if not ((unit := parse_unit(request.unit or "")) and unit.is_rate):
        raise ValueError(
            f"the {statistic} is the amount in one report, not in the whole period; ask "
            "CloudWatch for `--statistics Sum`. Only if the metric reports its bytes once a "
            f"minute, use {request.option('unit', 'bytes/min')}"
        )


def _series(name: str, points: Sequence[tuple[object, object]]) -> Series:
    stamps, cells = [str(stamp) for stamp, _ in points], [str(value) for _, value in points]
    return Series(name.strip(), stamps, cells, line_name="point")
