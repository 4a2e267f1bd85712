"""Time stamps, written out or as a number, turned into seconds since 1970."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from robustbw._checks import Array
from robustbw.traffic.reading.cells.dates import WrittenDate, read_dates, split_date
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.weeks import DAY, HOUR, MINUTE

EARLIEST, LATEST = 631_152_000, 4_102_444_800  # the years 1990 and 2100
SPREADSHEET_1970 = 25_569  # spreadsheets count days from the end of 1899

TIME_OF_DAY = re.compile(
    r"(?<!\d)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[AaPp])\.?\s?[Mm]\b\.?)?"
    r"\s*(?P<utc>[Zz]\b|UTC|GMT)?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
    r"\s*(?P<zone>[A-Z]{2,4}T\b|UTC|MSK)?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)[T _]?(\d\d):?(\d\d):?(\d\d)?(Z|[-+].+)?")
_RANGE = re.compile(r"(.*?\d:\d\d.*?)(?:\s+(?:-|−|to)\s+|\s*[–—]\s*|/(?=\d{4}-)).*\d:\d\d.*")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?")
_GROUPED = re.compile(r"\d{1,3}(?:[.,'’\s]\d{3}){3,}")


class WrittenStamp(NamedTuple):
    """A date, the seconds since its midnight, and its offset from UTC (NaN if it has none)."""

    date: WrittenDate
    seconds: float
    offset: float
    zone_name: str = ""


def start_of(text: str) -> str:
    """Return the start of a range of time. Any other text stays as it is.

    >>> start_of("1/14/2024 4:00 PM - 4:30 PM")
    '1/14/2024 4:00 PM'
    """
    match = _RANGE.fullmatch(text) if len(text) <= 80 and text.count(":") > 1 else None
    return match[1] if match else text


@lru_cache(maxsize=2**16)  # a stamp is split once to find the data, and again to read it
def split_stamp(text: str) -> WrittenStamp | None:
    """Return the parts of a written stamp, or None. A date alone means its midnight."""
    if len(text) > 80:
        return None
    text = start_of(text)
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:".format(*compact.groups()) + (compact[6] or "00")
        text += compact[7] or ""
    match = TIME_OF_DAY.search(text)
    date = split_date(f"{text[: match.start()]} {text[match.end() :]}" if match else text)
    time = _split_time(match[0]) if match else (0.0, np.nan, "")
    return WrittenStamp(date, *time) if date and time else None


@lru_cache(maxsize=4096)
def _split_time(text: str) -> tuple[float, float, str] | None:
    match = TIME_OF_DAY.match(text)
    assert match, "the text is an earlier match"
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    second = float((match["second"] or "0").replace(",", "."))
    seconds = hour * HOUR + int(match["minute"]) * MINUTE + second
    offset = 0.0 if match["utc"] else np.nan
    if match["sign"]:
        offset = int(match["hours"]) * HOUR + int(match["minutes"] or 0) * MINUTE
        offset *= -1 if match["sign"] == "-" else 1
    if seconds > DAY or abs(offset) > 14 * HOUR:
        return None
    return seconds, offset, match["zone"] or ""


def numeric_stamp(text: str) -> tuple[float, float] | None:
    """Return the seconds and the offset of an epoch stamp or a spreadsheet's day number.

    Between 1990 and 2100 the size of the number shows what it counts.

    >>> numeric_stamp("1696811400000"), numeric_stamp("45208.5")
    ((1696811400.0, 0.0), (1696852800.0, nan))
    """
    if _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    for per_second in (1, 1e3, 1e6, 1e9):
        if EARLIEST <= number / per_second < LATEST:
            return number / per_second, 0.0
    seconds = (number - SPREADSHEET_1970) * DAY
    return (seconds, np.nan) if EARLIEST <= seconds < LATEST else None


def is_stamp(text: str) -> bool:
    """Say whether a cell has the shape of a stamp."""
    return bool(numeric_stamp(text) or split_stamp(text))


def read_stamps(series: Series, request: Request) -> tuple[Array, Array]:
    """Return the time on each stamp's own clock, and that clock's offset from UTC or NaN."""
    numeric = numeric_stamp(series.stamps[0])
    times, offsets = _read_numeric(series) if numeric else _read_written(series, request)
    odd = np.isnan(offsets) != np.isnan(offsets[0])
    if odd.any():
        raise series.bad_stamp(
            int(odd.argmax()), "differs from the first stamp: only one of them has a time zone"
        )
    outside = (times < EARLIEST) | (times >= LATEST)
    if outside.any():
        raise series.bad_stamp(int(outside.argmax()), "is not in the years 1990 to 2099")
    return times.round(), offsets


def _read_numeric(series: Series) -> tuple[Array, Array]:
    pairs = [numeric_stamp(text) for text in series.stamps]
    if None in pairs:
        raise series.bad_stamp(pairs.index(None), "is not a time stamp like those before it")
    if re.fullmatch(r"\d[.,]\d{1,7}[eE]\+\d+", series.stamps[0]) and len(set(pairs)) < len(pairs):
        raise series.bad_stamp(0, "was rounded by a spreadsheet; use the original export")
    times, offsets = np.array(pairs).T
    return times, offsets


def _read_written(series: Series, request: Request) -> tuple[Array, Array]:
    stamps = []
    for row, text in enumerate(series.stamps):
        stamp = split_stamp(text)
        if stamp is None:
            raise series.bad_stamp(row, "is not a time stamp like 2024-01-31 09:30")
        stamps.append(stamp)
    dates, seconds, offsets, zone_names = zip(*stamps, strict=True)
    if zone_names[0] and np.isnan(offsets[0]) and not request.stamp_timezone:
        request.notes.append(
            f"read the stamps in {zone_names[0]} as the local clock; "
            f"if they are not, name their zone with {request.option('stamp_timezone')}"
        )
    return read_dates(dates, series, request) * DAY + np.array(seconds), np.array(offsets)
