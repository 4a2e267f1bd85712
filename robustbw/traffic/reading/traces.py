"""One series of a file, or the larger of two, as half hours that are not yet cut into weeks."""

from dataclasses import replace
from typing import Any, NamedTuple
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from robustbw.traffic.reading import anomalies, formats
from robustbw.traffic.reading.cells import stamps, values
from robustbw.traffic.reading.formats.rows import read_frame
from robustbw.traffic.reading.request import Request, listed
from robustbw.traffic.reading.samples import half_hours, rates, timeline
from robustbw.traffic.reading.series import MAX_MEGABYTES, check_limit


class Trace(NamedTuple):
    """The table of `half_hours.summarise`, and where it came from."""

    grid: pd.DataFrame
    unit: str | None
    zone: str | None
    columns: tuple[str, ...]
    time_column: str | None
    step: float  # in seconds
    stamps: str
    samples: rates.Samples
    clock: timeline.Clock
    directions: tuple["Trace", ...] = ()  # the two of which this is the larger, if it is


def read_trace(content: "bytes | str | pd.DataFrame | pd.Series[Any]", request: Request) -> Trace:
    """Return the traffic that the request asks for."""
    if isinstance(content, pd.Series):
        content = content.to_frame("value" if content.name is None else content.name)
    if isinstance(content, pd.DataFrame):
        index = content.index
        if not pd.api.types.is_integer_dtype(index) or (index >= stamps.EARLIEST).any():
            content = content.reset_index(allow_duplicates=True)  # it does not just number the rows
        # Written out, times keep only the offsets of their zone.
        zones = {str(kind.tz) for kind in content.dtypes if isinstance(kind, pd.DatetimeTZDtype)}
        if len(zones) == 1 and zones <= available_timezones() - {"UTC"}:
            request = replace(request, timezone=request.timezone or zones.pop())
    else:
        check_limit(len(content) / 1e6, MAX_MEGABYTES, "MB")
    if not request.larger_of:
        return _read_one(content, request)
    one, other = (_read_one(content, replace(request, column=name)) for name in request.larger_of)
    return _larger(one, other, request)


def _read_one(content: bytes | str | pd.DataFrame, request: Request) -> Trace:
    if isinstance(content, pd.DataFrame):
        series = read_frame(content, request)
    else:
        series = formats.read_series(content, request)
    if request.time_column is not None and series.time_name is None:
        raise ValueError(f"this is not a table, so leave out {request.option('time_column')}")
    numbers, unit = values.read_values(series, request)
    readings, clock, zone = timeline.put_in_order(series, numbers, request)
    samples = rates.as_rates(readings, clock, series, unit, request)
    step = float(np.median(samples.ends - samples.starts))
    if request.gaps == "zero":
        samples = rates.with_idle_gaps(samples, request)
    samples = anomalies.without_spikes(samples, clock, unit, request)
    if unit and not unit.is_rate and not request.counter:
        samples = anomalies.undo_doubling(samples, clock, zone, request)
    meaning = f"the {request.stamp or series.stamp} of each interval"
    if request.counter:
        meaning = "the moments at which the counter was read"
    elif not series.stamp_is_sure:
        other = request.option("stamp", "start" if series.stamp == "end" else "end")
        meaning = f"taken as {meaning}; if not, use {other}"
    return Trace(
        grid=half_hours.summarise(samples, clock, request),
        unit="Mbit/s" if unit else None,
        zone=zone,
        columns=(series.name,),
        time_column=series.time_name,
        step=step,
        stamps=meaning,
        samples=samples,
        clock=clock,
    )


def _larger(one: Trace, other: Trace, request: Request) -> Trace:
    """Where either direction is missing, the larger is unknown, so that half hour is a gap."""
    columns = one.columns + other.columns
    if one.columns == other.columns:
        raise ValueError(f"{request.option('larger_of')} names {listed(one.columns)} twice")
    if one.unit != other.unit:
        raise ValueError(
            f"only one of {listed(columns)} has a known unit, so they cannot be compared; "
            f"if they share it, name it with {request.option('unit')}"
        )
    grid = one.grid.combine_first(other.grid)
    grid = grid.reindex(pd.RangeIndex(grid.index[0], grid.index[-1] + 1))
    first, second = one.grid.reindex(grid.index), other.grid.reindex(grid.index)
    grid["level"] = np.maximum(first["level"], second["level"])
    grid["measured"] = np.minimum(first["measured"], second["measured"])
    if grid["level"].isna().all():
        raise ValueError(f"{listed(columns)} were never measured at the same time")
    return one._replace(
        grid=grid,
        columns=columns,
        step=max(one.step, other.step),
        samples=rates.larger(one.samples, other.samples),
        directions=(one, other),
    )
