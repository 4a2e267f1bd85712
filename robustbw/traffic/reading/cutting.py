"""Cut half hours into whole weeks: fill short gaps, leave out the rest, and say so."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from robustbw.traffic.reading.anomalies import weeks_to_keep
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.samples import half_hours
from robustbw.traffic.reading.traces import Trace
from robustbw.traffic.weeks import HALF_HOUR, HOUR, Load, Weeks, counted, duration, named_weeks
from robustbw.week import PER_DAY, PERIODS

FIRST_MONDAY = 4 * PER_DAY  # 1 January 1970, half hour 0, was a Thursday
MOST_FILLED = 0.25  # of a week; beyond that it would be more our invention than a measurement


def cut_weeks(trace: Trace, request: Request) -> tuple[Weeks, list[Load]]:
    """Return the whole weeks of a trace, and their samples, followed by any direction's."""
    grid = trace.grid
    grid = grid.assign(monday=grid.index - (grid.index.to_numpy() - FIRST_MONDAY) % PERIODS)
    grid["missing"] = grid["level"].isna() & (grid["length"] > 0)
    # The half hours of one gap share the count of measured half hours before them.
    gap_number = grid["level"].notna().cumsum()
    grid["gap"] = grid["missing"].groupby(gap_number).transform("sum") * grid["missing"] * HALF_HOUR
    grid["level"] = grid["level"].interpolate(limit_direction="both")

    whole = grid[grid["monday"].isin(_whole_weeks(_without_excluded(grid, request), request))]
    demand, starts = whole["level"].to_numpy().reshape(-1, PERIODS), whole["monday"].unique()
    mondays = [_time(monday).date() for monday in starts]
    sound = weeks_to_keep(Weeks(demand, mondays, trace.unit), request)
    kept = whole[whole["monday"].isin(starts[sound])]

    partly = ~kept["missing"] & (kept["measured"] < 0.9 * kept["length"].clip(upper=HALF_HOUR))
    for which, text in [
        (kept["missing"], "filled {} without data along a straight line"),
        (partly, "worked out {} from only some of the samples"),
        (kept["length"] == 0, "filled {} that the clock skips along a straight line"),
        (kept["length"] > HALF_HOUR, "merged the two passes of {} that the clock repeats"),
    ]:
        if which.any():
            what = text.format(counted(int(which.sum()), "half hour"))
            request.notes.append(f"{what}, first at {_time(kept.index[which][0]):%Y-%m-%d %H:%M}")
    weeks = Weeks(demand[sound], [mondays[week] for week in sound], trace.unit, trace.zone)
    loads = []
    for one in (trace, *trace.directions):
        levels = one.grid["level"].interpolate().reindex(kept.index).ffill().bfill()
        loads.append(half_hours.load(one.samples, one.clock, levels))
    return weeks, loads


def _without_excluded(grid: pd.DataFrame, request: Request) -> pd.DataFrame:
    sizes = grid.groupby("monday").size()
    mondays = {_time(monday).date(): monday for monday in sizes.index[sizes == PERIODS]}
    option, to_sunday, unwanted = request.option("exclude"), timedelta(days=6), set()
    for first, last in request.excluded_spans() if mondays else ():
        if not (touched := {day for day in mondays if day <= last and first <= day + to_sunday}):
            raise ValueError(
                f"{option} names {first if first == last else f'{first}..{last}'}, which matches "
                f"no week; the whole weeks run from {min(mondays)} to {max(mondays) + to_sunday}"
            )
        unwanted |= touched
    if unwanted:
        if len(unwanted) == len(mondays):
            raise ValueError(f"{option} leaves none of the file's whole weeks")
        request.notes.append(f"excluded {named_weeks(sorted(unwanted))}, as asked")
    return grid[~grid["monday"].isin([mondays[day] for day in unwanted])]


def _whole_weeks(grid: pd.DataFrame, request: Request) -> "pd.Index[int]":
    weeks = grid.groupby("monday").agg(
        periods=("gap", "size"), gap=("gap", "max"), missing=("missing", "mean")
    )
    part = weeks["periods"] < PERIODS
    long_gap = ~part & (weeks["gap"] > request.max_gap * HOUR)
    sparse = ~part & ~long_gap & (weeks["missing"] > MOST_FILLED)
    longest, allowed = weeks["gap"].where(long_gap, 0).max(), duration(request.max_gap * HOUR)
    option = request.option("max_gap")
    reasons = [
        (part, "that the file covers only in part"),
        (long_gap, f"with gaps of up to {duration(longest)}, where {option} allows {allowed}"),
        (sparse, f"with more than {MOST_FILLED:.0%} of the half hours missing"),
    ]
    notes = [
        f"left out {named_weeks([_time(monday).date() for monday in weeks.index[which]])} {why}"
        for which, why in reasons
        if which.any()
    ]
    if (part | long_gap | sparse).all():
        first, last = _time(grid.index[0]), _time(grid.index[-1] + 1)
        check = f"check {request.option('timezone')} and {request.option('stamp')}"
        fix = "; ".join(notes[int(part.any()) :]) or f"export a longer time, or {check}"
        raise ValueError(
            f"the data run from {first:%a %Y-%m-%d %H:%M} to {last:%a %Y-%m-%d %H:%M} "
            f"and hold no whole week, Monday to Sunday; {fix}"
        )
    request.notes.extend(notes)
    return weeks.index[~(part | long_gap | sparse)]


def _time(half_hour: int | np.integer) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=int(half_hour) * HALF_HOUR)
