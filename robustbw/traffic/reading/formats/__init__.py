"""Tell a file's format from its content, and hand it to the reader for that format."""

import json
import re

import charset_normalizer

from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import EXPORT_INSTEAD, MAX_ROWS, Series, check_limit

from . import cloudwatch, prometheus, rows, rrdtool, vnstat

# Digits are the same in every legacy code page, so Latin-1 can garble only names.
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_OTHER_FORMATS = {
    # rrdtool answers from an archive that covers the whole time, however long its steps are.
    b"RRD\0": "an RRD database; save the output of `rrdtool fetch FILE AVERAGE -r 1800 -s -14d` "
    "instead. Go further back if its archives allow: Cacti's defaults keep half hours for 14 days, "
    "and two-hour steps for `-s -8w`",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"%PDF": f"a PDF; {EXPORT_INSTEAD}",
}
_MRTG_LOG = re.compile(r"\s*\d{9,10}( -?\d+){2} *\n\d{9,10}( \d+){4} *\n")


def read_series(content: bytes | str, request: Request) -> Series:
    """Return the series that the request asks for."""
    if isinstance(content, bytes):
        for magic, description in _OTHER_FORMATS.items():
            if content.startswith(magic):
                raise ValueError(f"this is {description}")
        if content.startswith(b"PK\3\4"):
            return rows.read_workbook(content, request)
        names = [request.encoding.lower().removesuffix("-sig")] if request.encoding else ENCODINGS
        # The default threshold is for prose, and takes a table's punctuation for noise.
        decoded = charset_normalizer.from_bytes(content, cp_isolation=names, threshold=1).best()
        if decoded is None:
            option = request.option("encoding")
            raise ValueError(f"this is not a text file, or is in another encoding; see {option}")
        content = str(decoded)
    # Files that were joined have a byte-order mark in the middle too.
    text = re.sub("\r\n?", "\n", content.replace("\ufeff", "")).rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError(f"this is not a text file; {EXPORT_INSTEAD}")
    if not (start := text.lstrip()[:200]):
        raise ValueError("the file is empty")
    if re.match(r'\{|\[\s*[\[{"\d\]]', start):
        return _read_json(text, request)
    if start.startswith("<"):
        if "<xport" not in text:
            raise ValueError(f"this is XML or HTML, but not from `rrdtool xport`; {EXPORT_INSTEAD}")
        return rrdtool.read_xport_xml(text, request)
    check_limit(text.strip().count("\n"), MAX_ROWS, "rows")
    if _MRTG_LOG.match(start):
        raise ValueError(
            "this is an MRTG log, which keeps half hours for only two weeks and does not mark "
            "gaps; let MRTG log to rrdtool and save the output of `rrdtool fetch` instead"
        )
    if rrdtool.FETCH_ROW.search(text[:100_000]):
        return rrdtool.read_fetch(text, request)
    return rows.read_delimited(text, request)


def _read_json(text: str, request: Request) -> Series:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"this is not valid JSON ({error}); {EXPORT_INSTEAD}") from None
    keys = set(document) if isinstance(document, dict) else set()
    try:
        if {"meta", "data"} <= keys:
            return rrdtool.read_xport(document["meta"], document["data"], request)
        if "status" in keys or "resultType" in keys:
            return prometheus.read_query(document, request)
        if {"jsonversion", "interfaces"} <= keys:
            return vnstat.read_vnstat(document, request)
        if "Datapoints" in keys:
            return cloudwatch.read_statistics(document, request)
        if "MetricDataResults" in keys:
            return cloudwatch.read_metric_data(document, request)
    except (LookupError, TypeError, AttributeError, OverflowError):
        pass  # it has their first keys, but not the rest of their shape
    raise ValueError(
        "this JSON is from neither Prometheus's query_range, `rrdtool xport`, vnStat nor "
        f"CloudWatch; {EXPORT_INSTEAD}"
    )
