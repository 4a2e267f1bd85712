"""The output of ``rrdtool fetch`` and ``rrdtool xport``. Their stamps mark an interval's end."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from robustbw.traffic.reading.formats.layout import distinct_names
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit, unit_in

FETCH_ROW = re.compile(r"^[ \t]*\d{9,10}:\s", re.MULTILINE)


def read_fetch(text: str, request: Request) -> Series:
    """Read a line of names, then lines such as ``1696811400: 2.01e+06 5.04e+05``."""
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    rows = {n: line.replace(":", " ").split() for n, line in lines.items() if FETCH_ROW.match(line)}
    if not rows:
        raise ValueError("the output of `rrdtool fetch` has no values")
    first, last = min(rows), max(rows)
    above = [line.split() for number, line in lines.items() if number < first]
    for number, line in lines.items():
        if first < number < last and number not in rows and line.split() not in above:
            raise ValueError(f"line {number}: {line!r:.60} is not a row of `rrdtool fetch`")
    width = len(rows[first]) - 1
    names = next((words for words in reversed(above) if len(words) == width), [""] * width)
    return _series(names, list(rows.values()), list(rows), "line", request)


def read_xport_xml(text: str, request: Request) -> Series:
    """Read the output of ``rrdtool xport``."""
    if "<!ENTITY" in text:  # entities can blow a small file up to any size
        raise ValueError("this XML defines entities, which `rrdtool xport` never does")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"this is not valid XML ({error}); export it again") from None
    meta = {item.tag: item.text for item in root.iterfind("meta/*")}
    names = [entry.text or "" for entry in root.iterfind("meta/legend/entry")]
    rows = [[cell.text for cell in row] for row in root.iterfind("data/row")]
    return read_xport(meta | {"legend": names}, rows, request)


def read_xport(meta: dict[str, Any], data: list[list[Any]], request: Request) -> Series:
    """Read the parts of ``rrdtool xport``, as its JSON has them."""
    names, rows = meta["legend"], [["" if c is None else str(c).strip() for c in r] for r in data]
    if not rows or not names:
        raise ValueError("the output of `rrdtool xport` has no values")
    if len(rows[0]) == len(names):  # there are stamps only with --showtime
        # Versions differ on whether `start` is the first row's stamp or one step before it.
        # They agree that `end` is the last row's.
        texts = [str(meta.get(key)).strip() for key in ("start", "end", "step")]
        start, end, step = (int(text) if text.isdecimal() else 0 for text in texts)
        first = end - (len(rows) - 1) * step
        if not step or first - start not in (0, step):
            raise ValueError("start, end and step do not fit; run `rrdtool xport --showtime`")
        stamps = range(first, end + 1, step)
        rows = [[str(stamp), *row] for stamp, row in zip(stamps, rows, strict=True)]
    series = _series(names, rows, range(1, len(rows) + 1), "row", request)
    # An export may have been through any arithmetic, so only a legend with a full unit counts.
    return replace(series, unit=unit_in(series.name))


def _series(
    names: list[str], rows: list[list[str]], lines: Sequence[int], line_name: str, request: Request
) -> Series:
    for line, row in zip(lines, rows, strict=True):
        if len(row) != len(names) + 1:
            raise ValueError(f"{line_name} {line} does not have a value for each of the columns")
    names = distinct_names(names)
    name = request.choose("column", names)
    column = names.index(name) + 1
    stamps, cells = [row[0] for row in rows], [row[column] for row in rows]
    # rrdtool stores a counter as its increase each second, so INOCTETS is in bytes a second.
    in_bytes = "octets" in name.lower() or name in ("traffic_in", "traffic_out")
    unit = Unit(8, is_rate=True) if in_bytes else unit_in(name)
    return Series(name, stamps, cells, lines, line_name, stamp="end", unit=unit)
