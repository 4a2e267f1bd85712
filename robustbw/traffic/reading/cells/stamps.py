"""Time stamps, written out or as a number, turned into seconds since 1970.

dateutil reads the date and the time of day apart, so that each is read once however many rows
share it. Left to itself it would invent a missing year, and decide row by row whether the day or
the month comes first. Either would move traffic to the wrong weekday without a word.
"""

import re
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from dateutil import parser

from robustbw._checks import Array
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.weeks import DAY

EPOCH = datetime(1970, 1, 1)
EARLIEST, LATEST = 631_152_000, 4_102_444_800  # the years 1990 and 2100
SPREADSHEET_1970 = 25_569  # spreadsheets count days from the end of 1899

TIME_OF_DAY = re.compile(
    r"(?<!\d)(?P<clock>\d\d?:\d\d)(?:(?P<second>:\d\d)(?P<fraction>[.,]\d+)?)?"
    r"\s*(?:(?P<half>[AaPp])\.?\s?[Mm]\b\.?)?"
    r"\s*\(?(?P<utc>[Zz]\b|UTC|GMT)?(?P<offset>[-+]\d\d?(?::?\d\d)?)?\)?"
    r"\s*(?P<zone>[A-Z]{2,4}T\b|UTC|MSK|[(\[].*[)\]])?"
)
_UNTIL = re.compile(r"\s(?:-|−|to)\s|[–—]|/(?=\d{4}-)")
_RANGE = re.compile(rf"(.*?\d:\d\d.*?)\s*(?:{_UNTIL.pattern}).*\d:\d\d.*")
CLOCK = re.compile(rf"{TIME_OF_DAY.pattern}(?:\s*(?:[-−–—]|to)\s*\d\d?:\d\d.*)?")  # or a range
_COMPACT = re.compile(r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[T _]?(\d\d):?(\d\d):?(\d\d)?(?=Z|[-+]|$)")
_WORDS = parser.parserinfo()
# By the lengths of a date's fields, with m for a month's name: where the day is in each order.
_DAY_AT = {"4[12m][12]": (2, 2), "m[12][24]": (1, 1), "[12]m[24]": (0, 0), "[12]{2}[24]": (0, 1)}


class Stamp(NamedTuple):
    """Days since 1970 in both orders of a date, and seconds. NaN is impossible, or not given."""

    day_first: float
    month_first: float
    seconds: float
    offset: float
    zone_name: str = ""


def parse_stamp(text: str) -> Stamp | None:
    """Return the parts of a stamp of either kind, or None if the text does not have that shape."""
    return written_stamp(text) if ":" in text else numeric_stamp(text) or written_stamp(text)


def numeric_stamp(text: str) -> Stamp | None:
    """Read an epoch stamp or a spreadsheet's day number. Its size shows what it counts.

    >>> numeric_stamp("1696811400000")[1:4], numeric_stamp("45208.5")[1:4]
    ((19639.0, 1800.0, 0.0), (19639.0, 43200.0, nan))
    """
    if re.fullmatch(r"\d{1,3}(?:[.,'’\s]\d{3}){3,}", text):
        text = re.sub(r"\D", "", text)
    if not re.fullmatch(r"\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?", text):
        return None
    number = float(text.replace(",", "."))
    epochs = [(number / per_second, 0.0) for per_second in (1, 1e3, 1e6, 1e9)]
    for time, offset in [*epochs, ((number - SPREADSHEET_1970) * DAY, np.nan)]:
        if EARLIEST <= time < LATEST:
            return Stamp(time // DAY, time // DAY, time % DAY, offset)
    return None


@lru_cache(maxsize=2**18)  # a stamp is parsed once to find the data, and again to read it
def written_stamp(text: str) -> Stamp | None:
    """Read a date, with or without a time of day. A range is read by its start.

    >>> written_stamp("Mon Oct 09 2023 00:30 GMT+0200 (Central European Summer Time)")[:4]
    (19639, 19639, 1800.0, 7200.0)
    """
    if len(text) > 120:
        return None
    text = _COMPACT.sub(lambda m: "{}-{}-{} {}:{}:{}".format(*m.groups("00")), start_of(text))
    if (match := TIME_OF_DAY.search(text)) is None:
        return Stamp(*day, 0.0, np.nan) if (day := _parse_date(text)) else None
    date = f"{text[: match.start()]} {text[match.end() :]}".strip()
    if (days := _parse_date(date) or (numeric_stamp(date) if len(date) == 5 else None)) is None:
        return None
    clock, second, fraction, half, utc, offset, zone = match.groups("")
    # dateutil follows POSIX, where GMT+1 is west of Greenwich, so it gets the bare offset.
    time = _parse_time(f"{clock}{second}{half} {offset or (utc and '+0000')}")
    part = float(fraction.replace(",", ".") or 0)
    return time and Stamp(days[0], days[1], time[0] + part, time[1], zone)


def start_of(text: str) -> str:
    """Return the start of a range such as ``16:00 - 16:30``. Any other text stays as it is."""
    match = _RANGE.fullmatch(text) if len(text) <= 120 and _UNTIL.search(text) else None
    return match[1] if match else text


@lru_cache(maxsize=4096)
def _parse_date(text: str) -> tuple[float, float] | None:
    words = re.findall(r"[0-9]+|[A-Za-z]+", text)
    fields = [word for word in words if _WORDS.weekday(word[:3]) is None and not _WORDS.jump(word)]
    shape = "".join(str(len(f)) if f.isdigit() else "m" if _WORDS.month(f) else "?" for f in fields)
    places = next((at for form, at in _DAY_AT.items() if re.fullmatch(form, shape)), None)

    def days(place: int) -> float:
        try:
            date = parser.parse(" ".join(fields), dayfirst=place == 0)
        except ValueError:
            return np.nan
        return (date - EPOCH).days if date.day == int(fields[place]) else np.nan

    return (days(places[0]), days(places[1])) if places and len(fields) == 3 else None


@lru_cache(maxsize=2**17)
def _parse_time(text: str) -> tuple[float, float] | None:
    text, is_midnight = re.subn("^24:00", "00:00", text)
    try:
        time = parser.parse(text, default=EPOCH)
        offset = time.utcoffset()
    except ValueError:
        return None
    seconds = (time.replace(tzinfo=None) - EPOCH).total_seconds() + is_midnight * DAY
    return seconds, np.nan if offset is None else offset.total_seconds()


def read_stamps(series: Series, request: Request) -> tuple[Array, Array]:
    """Return the time on each stamp's own clock, and that clock's offset from UTC or NaN."""
    parse = numeric_stamp if numeric_stamp(series.stamps[0]) else written_stamp
    stamps = []
    for row, text in enumerate(series.stamps):
        if (stamp := parse(text)) is None:
            raise series.bad_stamp(row, "is not a time stamp like the others, or 2024-01-31 09:30")
        stamps.append(stamp[:4])
    if re.fullmatch(r"\d[.,]\d{1,7}[eE]\+\d+", series.stamps[0]) and (
        len(set(series.stamps)) < len(stamps)
    ):
        raise series.bad_stamp(0, "was rounded by a spreadsheet; use the original export")
    day_first, month_first, seconds, offsets = np.array(stamps).T
    times = _settle_order(day_first, month_first, series, request) * DAY + seconds
    if (odd := np.isnan(offsets) != np.isnan(offsets[0])).any():
        problem = "differs from the first stamp: only one of them has a time zone"
        raise series.bad_stamp(int(odd.argmax()), problem)
    if (outside := (times < EARLIEST) | (times >= LATEST)).any():
        raise series.bad_stamp(int(outside.argmax()), "is not in the years 1990 to 2099")
    return times.round(), offsets


def _settle_order(day_first: Array, month_first: Array, series: Series, request: Request) -> Array:
    """Return the days in the one order of day and month that suits the whole file."""
    orders = {None: [day_first, month_first], True: [day_first], False: [month_first]}
    possible = [days for days in orders[request.day_first] if not np.isnan(days).any()]
    if not possible:
        row = max(int(np.isnan(days).argmax()) for days in orders[request.day_first])
        order = "" if np.isnan([day_first[row], month_first[row]]).all() else " like the rest"
        if order and request.day_first is not None:
            order = f" under {request.option('day_first', request.day_first)}"
        raise series.bad_stamp(row, f"is not a date{order}")
    # In the wrong order, days that follow each other lie a month apart.
    likely = [days for days in possible if (np.diff(np.unique(days)) <= 7).all()] or possible
    if (differs := likely[0] != likely[-1]).any():
        raise series.bad_stamp(
            int(differs.argmax()),
            "could have the day or the month first; say which with "
            f"{request.option('day_first', True)} or {request.option('day_first', False)}",
        )
    return likely[0]
