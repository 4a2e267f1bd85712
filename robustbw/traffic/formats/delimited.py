"""Tables as text: CSV, TSV and their relatives, with the dialects of Grafana and Cacti."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from robustbw.traffic.formats.layout import NO_TABLE, Row, find_time_column
from robustbw.traffic.formats.table import read_table
from robustbw.traffic.request import Request
from robustbw.traffic.series import Series

EXTRA_LINES = 100  # for titles, headers and footers
# The comma comes late because it is also a decimal mark, and the space last because stamps have it.
SEPARATORS = "\t;|, "

# Grafana quotes its header and nothing else.
_GRAFANA = re.compile(r'\s*(?:sep=.\n)?"Time"[,;\t]".*\n\d')
_SPACES = re.compile(r"\s+(?!\s|\d\d?:\d\d|[AP]M\b)")  # but not those inside a stamp


def read_delimited(text: str, request: Request) -> Series:
    """Return one column of a table, with the separator under which the text is a table."""
    separator = next((s for s in SEPARATORS if s in text and _is_table(text, s)), None)
    if separator is None:
        raise ValueError(NO_TABLE)
    series = read_table(list(_rows(text, separator)), request)
    if _GRAFANA.match(text):
        doubt = "Grafana does that for Prometheus, but for a source such as InfluxDB or SQL"
        series = replace(series, stamp="end", stamp_doubt=doubt)
    # Semicolons are what spreadsheets write where the comma is the decimal mark.
    return replace(series, decimal=None) if separator == ";" else series


def _is_table(text: str, separator: str) -> bool:
    try:
        return find_time_column(list(islice(_rows(text, separator), 2_000))) is not None
    except ValueError:
        return False


def _rows(text: str, separator: str) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), start=1):
        if line.strip():
            yield Row(number, [cell.strip() for cell in _cells(line, separator, number)])


def _cells(line: str, separator: str, number: int) -> list[str]:
    if '"' not in line:
        return _SPACES.split(line.strip()) if separator == " " else line.split(separator)
    try:
        # Each line is read alone, so that a stray quotation mark cannot swallow those after it.
        return next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"line {number} is not a row of a table ({error})") from None
