"""Delimited text, workbooks and DataFrames become rows of text, so that one reader serves all."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

import pandas as pd

from robustbw._optional import require
from robustbw.model import TooLargeError
from robustbw.traffic.reading.formats.layout import MAX_COLUMNS, NO_TABLE, Row, find_time_column
from robustbw.traffic.reading.formats.table import read_table
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import MAX_MEGABYTES, MAX_ROWS, Series, check_limit

MAX_CELLS = 5_000_000
# The comma comes late because it is also a decimal mark, and the space last because stamps have it.
SEPARATORS = "\t;|, "

_GRAFANA = re.compile(r'\s*(?:sep=.\n)?"Time"[,;\t]".*\n\d')  # it quotes only its header
_SPACES = re.compile(r'("[^"]*")|(?<=\S)\s++(?!$|\d\d?:\d\d|[AP]M\b)')  # but not inside a stamp
_RULE = re.compile(r"^ *-{2,}(?: {2,}-{2,})+ *$", re.MULTILINE)  # under a header, for a terminal


def read_delimited(text: str, request: Request) -> Series:
    """Return one column of a table, with the separator under which the text is a table."""
    if _RULE.search(text[:10_000]):  # then two spaces part the columns, and a cell may hold one
        text = re.sub(r"(?<=\S) {2,}", "\t", text)
    problem = ValueError(NO_TABLE)
    for separator in filter(text.__contains__, SEPARATORS):
        try:
            if find_time_column(list(islice(_split(text, separator), 2_000))) is not None:
                break
        except ValueError as error:
            problem = error
    else:
        raise problem
    return read_table(list(_split(text, separator)), request, separator, bool(_GRAFANA.match(text)))


def _split(text: str, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text)
    if separator == " ":
        lines, separator = (_SPACES.sub(lambda m: m[1] or "\t", line) for line in lines), "\t"
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            # A quoted cell may have several lines, but one with a stamp in them has swallowed rows.
            if reader.line_num > line and any(re.search(r"\n.*(\d:\d\d|\d{5})", c) for c in cells):
                raise csv.Error
            if any(cells := [cell.replace("\n", " ").strip() for cell in cells]):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {line} has a cell that does not end; check its quotes") from None


def read_workbook(content: bytes, request: Request) -> Series:
    """Return one column of the sheet that holds a table of traffic."""
    require("openpyxl", "traffic", "reading a workbook")
    import openpyxl

    sheets = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_limit(size / 1e6, MAX_MEGABYTES, "MB once unpacked")
        with warnings.catch_warnings(action="ignore"):  # they are about styles
            for sheet in openpyxl.open(io.BytesIO(content), True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state too small a size
                sheets[sheet.title] = list(_sheet_rows(sheet.values))
    except TooLargeError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise ValueError(
            "this is a zip archive, but not a readable .xlsx workbook; "
            "unpack it, or save the sheet as .xlsx or CSV"
        ) from error
    names = [name for name, rows in sheets.items() if find_time_column(rows) is not None]
    if not names:
        raise ValueError(NO_TABLE)
    return read_table(sheets[request.choose("sheet", names)], request)


def _sheet_rows(sheet: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    cells = 0
    for line, values in enumerate(sheet, start=1):
        check_limit(cells := cells + len(values), MAX_CELLS, "cells in a sheet")
        check_limit(line // 2, MAX_ROWS, "rows")  # a damaged sheet can claim any number
        if any(texts := [_text(value) for value in values[:MAX_COLUMNS]]):
            yield Row(line, texts + [""] * (2 - len(texts)))


def read_frame(frame: pd.DataFrame, request: Request) -> Series:
    """Return one column. Messages count the rows from 0, as `iloc` does."""
    check_limit(len(frame), MAX_ROWS, "rows")
    frame = frame.iloc[:, :MAX_COLUMNS]
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    cells = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = [Row(number, [_text(cell) for cell in row]) for number, row in enumerate(cells)]
    if find_time_column(rows) is None:
        raise ValueError("found no times with values; give it a time index, as from pd.to_datetime")
    series = read_table([Row(-1, [name.strip() for name in names]), *rows], request)
    return replace(series, line_name="row")


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.microsecond:
        # A spreadsheet stores times as fractions of a day, so they come back a moment off.
        return str((value + timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(value, float):  # with a fourth decimal, its point cannot mark thousands
        return re.sub(r"(?<=\.\d{3})$", "0", str(value))
    return "" if value is None else str(value).strip()
