"""Put the rows on one line of time, and say how that line maps to the local clock.

The local clock repeats an hour in autumn and skips one in spring. Lengths of intervals are
therefore measured in UTC, and the clock is applied last.
"""

from collections.abc import Callable
from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from robustbw._checks import Array
from robustbw.model import TooLargeError
from robustbw.traffic.reading.cells.stamps import read_stamps, written_stamp
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.weeks import DAY, HOUR, counted

MAX_YEARS = 10

Clock = Callable[[Array], Array]  # from seconds on the line of time to seconds on the local clock


def put_in_order(
    series: Series, values: Array, request: Request
) -> tuple["pd.Series[float]", Clock, str | None]:
    """Return one value for each time, oldest first, the local clock, and its zone if known."""
    times, offsets = read_stamps(series, request)
    if np.ptp(times) > MAX_YEARS * 366 * DAY:
        first, last = series.stamps[int(times.argmin())], series.stamps[int(times.argmax())]
        raise TooLargeError(
            f"the stamps run from {first!r} to {last!r}, past the limit of {MAX_YEARS} years; "
            "check those dates, or export a shorter time"
        )
    rows = pd.DataFrame({"time": times, "offset": offsets, "value": values})
    if np.sign(np.diff(times)).sum() < 0:
        rows = rows.iloc[::-1]
    rows = _merge_skipped_hour(rows, request)
    if repeats := int(rows.duplicated().sum()):
        request.notes.append(f"ignored {counted(repeats, 'repeated row')}")
    rows = rows.drop_duplicates().copy()
    zone = request.stamp_timezone or ("UTC" if series.in_utc else request.timezone)
    if not np.isnan(offsets[0]):
        if request.stamp_timezone:
            raise ValueError(
                f"the stamps carry their own zone, so leave out {request.option('stamp_timezone')}"
                f"; {request.option('timezone')} chooses the clock that the weeks follow"
            )
        rows["time"] -= rows["offset"]
        since, offsets = rows.sort_values("time")[["time", "offset"]].to_numpy().T
        # Offsets name no zone. The latest is the one most likely to hold for the weeks ahead.
        zone = str(timezone(timedelta(seconds=offsets[-1])))
    elif zone:
        rows["time"] = _to_utc(rows, zone, series, request)
    else:
        rows = _merge_repeated_hour(rows, series, request)

    def clock(times: Array) -> Array:
        if name := request.timezone or (zone if np.isnan(offsets[0]) else None):
            local = pd.to_datetime(times, unit="s", utc=True).tz_convert(name)
            return _seconds(local.tz_localize(None))
        if zone is None:
            return times
        return np.asarray(times + offsets[np.maximum(since.searchsorted(times, "right") - 1, 0)])

    if not (request.timezone or request.stamp_timezone) and (series.in_utc or (offsets == 0).all()):
        request.notes.append(
            f"the weeks follow UTC; for your local clock, name it with {request.option('timezone')}"
        )
    clashes = rows.dropna(subset="value").drop_duplicates(["time", "value"])["time"].duplicated()
    if clashes.any():
        fix = "delete one of the rows, or export one series to a column"
        # A clock change repeats a few stamps once or twice a year. A second series repeats most.
        if clashes.mean() > 0.1:
            fix = "if the file holds several series, give it a column that names them"
        elif zone is None:
            fix += f", or for a clock change name the zone with {request.option('timezone')}"
        raise series.bad_stamp(_first(clashes), f"comes twice, with different values; {fix}")
    return rows.groupby("time")["value"].first(), clock, request.timezone or zone


def _to_utc(rows: pd.DataFrame, zone: str, series: Series, request: Request) -> Array:
    written = written_stamp(series.stamps[0])
    if written and written.zone_name and not request.stamp_timezone:
        here = pd.Timestamp(rows["time"][0], unit="s").to_pydatetime()
        if written.zone_name != ZoneInfo(zone).tzname(here):  # CST and the like name several zones
            option = request.option("stamp_timezone")
            raise series.bad_stamp(0, f"may not be in {zone}; name its zone with {option}")
    # In the hour that comes twice, the second pass starts where the stamps step back or repeat.
    day = rows["time"] // DAY
    local = pd.to_datetime(rows["time"].to_numpy(), unit="s")
    twice = local.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()
    stepped_back = (
        (rows["time"].where(np.asarray(twice)).groupby(day).diff() < 0).groupby(day).cummax()
    )
    first_pass = ~(stepped_back | rows["time"].duplicated()).to_numpy()
    placed = local.tz_localize(zone, ambiguous=first_pass, nonexistent="NaT")
    impossible = rows["value"].notna() & np.asarray(placed.isna())
    if impossible.any():
        raise series.bad_stamp(
            _first(impossible),
            f"does not exist in {zone}, whose clocks skip that hour; name the zone of the stamps, "
            f"as in {request.option('stamp_timezone', 'UTC')}",
        )
    if twice.any() and first_pass.all():
        request.notes.append(
            f"the stamps do not repeat the hour that the clocks of {zone} do; if they are in "
            f"another zone, name it, as in {request.option('stamp_timezone', 'UTC')}"
        )
    return _seconds(placed.tz_convert(None))


def _merge_repeated_hour(rows: pd.DataFrame, series: Series, request: Request) -> pd.DataFrame:
    """Without a zone, a repeated hour on a night when clocks go back is known by its look."""
    steps = rows["time"].diff()
    if request.counter and (steps <= 0).any():
        raise series.bad_stamp(
            _first(steps <= 0),
            "is not after the stamp before it; a counter needs the true time between readings, "
            f"so name the zone with {request.option('timezone')}",
        )
    known = rows.dropna(subset="value")
    twice = known["time"][known["time"].duplicated()]
    if twice.empty or not all(_is_night_of_change(n) and np.diff(n).all() for n in _nights(twice)):
        return rows
    request.notes.append(
        f"took the repeated hour on {pd.Timestamp(twice.min(), unit='s'):%Y-%m-%d} for a clock "
        f"change and merged its two passes; {request.option('timezone')} would place them exactly"
    )
    merge = "max" if request.summary == "peak" else "mean"
    return rows.groupby("time", as_index=False).agg({"value": merge})


def _merge_skipped_hour(rows: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Some tools move the samples of an hour that the clock skips onto the stamps after it."""
    distinct, times = rows.dropna(subset="value").drop_duplicates(), np.unique(rows["time"])
    clashing, piles = distinct["time"][distinct.duplicated(["time", "offset"])], []
    for night in filter(_is_night_of_change, _nights(clashing) if len(times) > 1 else ()):
        # An hour that merely comes twice has two values to a stamp, and no hole before it.
        hole = night[0] - times[max(int(times.searchsorted(night[0])) - 1, 0)]
        if hole > HOUR + np.median(np.diff(times)) / 2 or not np.diff(night).all():
            piles.append(night)
    if not piles:
        return rows
    first = pd.Timestamp(piles[0][0], unit="s")
    request.notes.append(
        f"merged the samples that share a stamp at {first:%Y-%m-%d %H:%M}, when the clock changed; "
        "that night is only roughly right"
    )
    piled = rows["time"].isin(np.concatenate(piles))
    merged = rows.groupby("time")["value"].transform("max" if request.summary == "peak" else "mean")
    # A counter's reading is of no use without its true time.
    rows = rows.assign(value=rows["value"].mask(piled, np.nan if request.counter else merged))
    return rows[~(piled & rows.duplicated())]


def _nights(times: "pd.Series[float]") -> list[Array]:
    ordered = np.sort(times)
    return np.split(ordered, np.flatnonzero(np.diff(ordered) > DAY) + 1) if len(times) else []


def _is_night_of_change(times: Array) -> bool:
    # Clocks change between 23:00 on a Saturday and 04:00, in spring and autumn.
    night = pd.Timestamp(times[0] + HOUR, unit="s")
    in_season = night.month in (3, 4, 9, 10, 11) and night.day_name() == "Sunday"
    return bool(in_season and night.hour < 5 and np.ptp(times) <= HOUR)


def _first(marked: "pd.Series[bool]") -> int:
    return int(marked.index[marked][0])


def _seconds(times: pd.DatetimeIndex) -> Array:
    return np.asarray((times - pd.Timestamp(0)).total_seconds(), dtype=float)
