"""Excel workbooks (.xlsx)."""

import io
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

from robustbw._optional import require
from robustbw.model import TooLargeError
from robustbw.traffic.reading.formats.layout import MAX_COLUMNS, NO_TABLE, Row
from robustbw.traffic.reading.formats.table import read_table
from robustbw.traffic.reading.formats.time_column import find_time_column
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import MAX_BYTES, Series, check_rows, too_large

MAX_CELLS = 5_000_000


def read_workbook(content: bytes, request: Request) -> Series:
    """Return one column of the sheet that holds a table of traffic."""
    require("openpyxl", "traffic", "reading a workbook")
    try:
        sheets = _sheets(content)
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


def _sheets(content: bytes) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large(f"{MAX_BYTES // 10**6} MB once unpacked")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about styles, which we do not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return {sheet.title: _rows(sheet) for sheet in book.worksheets}


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    rows, cells = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(values)
        if cells > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells in a sheet")
        check_rows(number // 2)  # a sheet may hold a few more, but a damaged one can claim any
        texts = [_text(value) for value in values[:MAX_COLUMNS]]
        if any(texts):
            rows.append(Row(number, texts + [""] * (2 - len(texts))))
    return rows


def _text(value: object) -> str:
    """Write a cell as a CSV file would have it, so that one reader serves both."""
    if isinstance(value, datetime):
        # Times are stored as fractions of a day, and come back a moment early or late.
        rounded = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return str(rounded.date() if rounded.time() == time() else rounded)
    return "" if value is None else str(value).strip()
