"""Put the rows on one line of time, and say how that line maps to the local clock.

The local clock repeats an hour in autumn and skips one in spring. Lengths of intervals are
therefore measured in UTC, and the clock is applied last.
"""

from collections.abc import Callable
from datetime import timedelta, timezone
from functools import partial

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
    if repeats := int(rows.duplicated().sum()):
        request.notes.append(f"ignored {counted(repeats, 'repeated row')}")
    zone = request.stamp_timezone or ("UTC" if series.in_utc else request.timezone)
    has_offsets = not np.isnan(offsets[0])
    rows = _merge_clock_changes(rows.drop_duplicates(), has_offsets or bool(zone), request)
    if has_offsets:
        if request.stamp_timezone:
            raise ValueError(
                f"the stamps carry their own zone, so leave out {request.option('stamp_timezone')}"
                f"; {request.option('timezone')} chooses the clock that the weeks follow"
            )
        rows["time"] -= rows["offset"]
        # Offsets name no zone. The latest is the one most likely to hold for the weeks ahead.
        zone = str(timezone(timedelta(seconds=rows["offset"].iloc[int(rows["time"].argmax())])))
    elif zone:
        rows["time"] = _to_utc(rows, zone, series, request)
    elif request.counter and (stepped_back := rows["time"].diff() <= 0).any():
        raise series.bad_stamp(
            stepped_back.index[stepped_back][0],
            "is not after the stamp before it; a counter needs the true time between readings, "
            f"so name the zone with {request.option('timezone')}",
        )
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
        raise series.bad_stamp(
            clashes.index[clashes][0], f"comes twice, with different values; {fix}"
        )
    readings = rows.groupby("time").first()
    clock = partial(_local, request.timezone or (None if has_offsets else zone), readings["offset"])
    return readings["value"], clock, request.timezone or zone


def _local(zone: str | None, offsets: "pd.Series[float]", times: Array) -> Array:
    """Follow the zone's clock, or else the offset of the latest stamp, if it has one."""
    if zone:
        return _seconds(pd.to_datetime(times, unit="s", utc=True).tz_convert(zone))
    latest = np.maximum(offsets.index.searchsorted(times, "right") - 1, 0)
    return np.asarray(times + offsets.fillna(0).to_numpy()[latest])


def _to_utc(rows: pd.DataFrame, zone: str, series: Series, request: Request) -> Array:
    name = stamp.zone_name if (stamp := written_stamp(series.stamps[0])) else ""
    first = pd.Timestamp(rows["time"][0], unit="s", tz=zone)
    if name and name != first.tzname() and not request.stamp_timezone:  # CST names several zones
        option = request.option("stamp_timezone")
        raise series.bad_stamp(0, f"may not be in {zone}; name its zone with {option}")
    # In the hour that comes twice, the second pass starts where the stamps step back or repeat.
    day = rows["time"] // DAY
    local = pd.to_datetime(rows["time"].to_numpy(), unit="s")
    twice = local.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()
    steps_back = rows["time"].where(np.asarray(twice)).groupby(day).diff() < 0
    first_pass = ~(steps_back.groupby(day).cummax() | rows["time"].duplicated()).to_numpy()
    placed = local.tz_localize(zone, ambiguous=first_pass, nonexistent="NaT")
    if (impossible := rows["value"].notna() & np.asarray(placed.isna())).any():
        raise series.bad_stamp(
            impossible.index[impossible][0],
            f"does not exist in {zone}, whose clocks skip that hour; name the zone of the stamps, "
            f"as in {request.option('stamp_timezone', 'UTC')}",
        )
    if twice.any() and first_pass.all():
        request.notes.append(
            f"the stamps do not repeat the hour that the clocks of {zone} do; if they are in "
            f"another zone, name it, as in {request.option('stamp_timezone', 'UTC')}"
        )
    return _seconds(placed.tz_convert("UTC"))


def _merge_clock_changes(rows: pd.DataFrame, has_zone: bool, request: Request) -> pd.DataFrame:
    """Merge samples that share a stamp as the clock changes, unless a zone tells them apart."""
    known, times = rows.dropna(subset="value"), np.unique(rows["time"])
    shared = np.sort(known["time"][known.duplicated(["time", "offset"])])
    if not len(shared) or len(times) < 2:
        return rows
    merged = rows.groupby("time")["value"].transform("max" if request.summary == "peak" else "mean")
    for night in np.split(shared, np.flatnonzero(np.diff(shared) > DAY) + 1):
        # Clocks change between 23:00 on a Saturday and 04:00, in spring and autumn.
        after = pd.Timestamp(night[0] + HOUR, unit="s")
        in_season = after.month in (3, 4, 9, 10, 11) and after.day_name() == "Sunday"
        if not (in_season and after.hour < 5 and np.ptp(night) <= HOUR):
            continue
        # Some tools move the samples of a skipped hour onto the stamps after it. An hour that
        # merely comes twice has two values to a stamp, and no hole before it.
        hole = night[0] - times[max(int(times.searchsorted(night[0])) - 1, 0)]
        was_skipped = hole > HOUR + np.median(np.diff(times)) / 2 or not np.diff(night).all()
        if was_skipped or not (has_zone or request.counter):
            fix = "" if was_skipped else f" without {request.option('timezone')}"
            request.notes.append(
                f"merged the samples that share a stamp at {pd.Timestamp(night[0], unit='s')}, "
                f"when the clock changed; that night is only roughly right{fix}"
            )
            # A counter's reading is of no use without its true time.
            value = np.nan if request.counter else merged
            rows = rows.assign(value=rows["value"].mask(rows["time"].isin(night), value))
    return rows.drop_duplicates()


def _seconds(times: pd.DatetimeIndex) -> Array:
    return np.asarray((times.tz_localize(None) - pd.Timestamp(0)).total_seconds(), dtype=float)
