"""The JSON that Prometheus returns from ``/api/v1/query_range``."""

from dataclasses import replace
from typing import Any

from robustbw.traffic.reading.formats.layout import distinct_names
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import unit_in


def read_query(document: dict[str, Any], request: Request) -> Series:
    """Return one series of a range query. A `rate` looks back, so its stamp marks the end."""
    if document.get("status") == "error":
        raise ValueError(f"Prometheus reported an error: {document['error']!r:.200}")
    for warning in document.get("warnings") or ():
        request.notes.append(f"Prometheus warned: {warning!r:.200}")
    data = document.get("data", document)
    if data["resultType"] != "matrix":
        raise ValueError("this is an instant query; save the answer of /api/v1/query_range instead")
    results = [result for result in data["result"] if result["values"]]
    if not results:
        raise ValueError("the Prometheus query matched no series")
    # Name each series by the labels that set it apart, which is short enough to type.
    labels = [result.get("metric", {}) for result in results]
    keys = sorted({key for series in labels for key in series})
    telling = [key for key in keys if len({series.get(key) for series in labels}) > 1]
    telling = telling or [key for key in keys if key in ("device", "ifName")] or keys
    names = distinct_names(" ".join(s[key] for key in telling if key in s) for s in labels)
    name = request.choose("column", names)
    result = results[names.index(name)]
    metric = result.get("metric", {}).get("__name__", "")
    stamps, cells = ([str(point[i]).strip() for point in result["values"]] for i in (0, 1))
    series = Series(name, stamps, cells, line_name="point", stamp="end", unit=unit_in(metric))
    return replace(series, is_counter=metric.endswith("_total") and ":" not in metric)
