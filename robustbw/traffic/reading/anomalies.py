"""History that would mislead a plan: spikes, an hour counted twice, outages, a level shift."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from robustbw._checks import Array
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.samples.rates import Samples
from robustbw.traffic.reading.samples.timeline import Clock
from robustbw.traffic.reading.units import Unit
from robustbw.traffic.weeks import DAY, HALF_HOUR, HOUR, Weeks, counted, named_weeks, time_at
from robustbw.week import PERIODS

FASTEST = 1e13  # bit/s; several times the fastest Ethernet port
SPIKE = 100  # times the 99th percentile; the bursts of real links stay far below that
ABOUT_DOUBLE = (1.6, 2.5)  # times the hours on either side
QUIET = 0.01  # of the usual traffic; a link that is down may still carry keep-alives
SHORTEST = 6  # half hours; a shorter outage hardly moves a plan
SHIFT = 1.5  # times; weeks differ by less than this as a matter of course
LONE_SHIFT = 2.5  # times; one week alone is weaker evidence of a level
CLEAR = 1.2  # times; how far apart the nearest weeks of the two levels must be
WINDOW = 4  # weeks that are compared on each side of a shift


def without_spikes(samples: Samples, clock: Clock, unit: Unit | None, request: Request) -> Samples:
    """Turn rates above the link's speed into gaps. Ask for that speed if a burst is in doubt."""
    rates = samples.rates
    if not (rates > 0).any():
        return samples

    def above(limit: float) -> str:
        time = pd.Timestamp(clock(samples.starts)[np.nanargmax(rates)], unit="s")
        level = f"{np.nanmax(rates):.3g}{' Mbit/s' if unit else ''}"
        count = counted(int((rates > limit).sum()), "sample")
        return f"{count} (up to {level}, at {time:%Y-%m-%d %H:%M})"

    # An unknown unit is taken as the smallest, bit/s. A wrong unit raises all samples alike, and
    # must not turn them into gaps.
    busy = np.quantile(rates[rates > 0], 0.9, method="lower")
    limit = request.max_rate or max(FASTEST / 1e6 if unit else FASTEST, 1000 * busy)
    if (rates > limit).any():
        request.notes.append(f"left out {above(limit)} as faster than the link, and left a gap")
        rates = np.where(rates > limit, np.nan, rates)
    if np.isnan(rates).all():
        raise ValueError(f"every sample is above {request.option('max_rate', limit)}")
    if not request.max_rate:
        # A burst in the same hour of three days or weeks in a row is a habit, such as a backup.
        peaks = pd.Series(rates).groupby(clock(samples.starts) // HOUR).max()
        habits = [
            np.min([peaks.reindex(peaks.index + turn * hours) for turn in range(3)], axis=0)
            for hours in (24, 7 * 24)
        ]
        usual = np.quantile(rates[rates > 0], 0.99, method="lower")
        limit = SPIKE * np.nanmax(habits, initial=usual)
        if (rates > limit).any():
            raise ValueError(
                f"{above(limit)} at over {SPIKE} times the busy level could be a fault or a burst; "
                f"give the link's speed with {request.option('max_rate')}, to leave out what is "
                "faster and keep the rest"
            )
    return samples._replace(rates=rates)


def undo_doubling(samples: Samples, clock: Clock, zone: str | None, request: Request) -> Samples:
    """A tool that keeps local time, as vnStat does, adds up both passes of a repeated hour."""
    local, rates = clock(samples.starts), samples.rates.copy()
    hours = (local // HOUR).astype(int)
    repeats = (clock(samples.starts + HOUR) == local) | (clock(samples.starts - HOUR) == local)
    means = pd.Series(rates).groupby(hours).mean()
    comes_once = pd.Series(samples.ends - samples.starts).groupby(hours).sum() < 1.5 * HOUR
    is_double = (2 * means / (means.shift(1) + means.shift(-1))).between(*ABOUT_DOUBLE)
    for hour in means.index[is_double & comes_once]:
        time = pd.Timestamp(hour * HOUR, unit="s")
        when = f"the hour from {time:%Y-%m-%d %H:%M}"
        # Europe goes back on October's last Sunday; America and Australia on a month's first.
        in_week = (time.month == 10 and time.day >= 25) or (time.month in (4, 11) and time.day <= 7)
        if zone is None and in_week and time.day_name() == "Sunday" and 1 <= time.hour <= 3:
            raise ValueError(
                f"{when} is double those around it, as if the clock went back then; "
                f"name the zone with {request.option('timezone')}"
            )
        if hour in hours[repeats]:
            rates[hours == hour] /= 2
            request.notes.append(f"halved {when}, which the clock repeats and the file adds up")
    return samples._replace(rates=rates)


def weeks_to_keep(weeks: Weeks, request: Request) -> list[int]:
    """Return the weeks that show what the link needs, and say what is odd about the others."""
    demand, everything = weeks.demand, list(range(len(weeks)))
    are_real = request.gaps == "zero"
    if_real = "" if request.counter else f"; if that is real, use {request.option('gaps', 'zero')}"
    live = np.flatnonzero(demand.max(axis=1) > QUIET * np.median(demand, axis=1).max()).tolist()
    if not are_real and (dead := [weeks.mondays[w] for w in everything if w not in live]):
        if not live:
            raise ValueError(f"the whole weeks have no traffic at all{if_real}")
        request.notes.append(f"left out {named_weeks(dead)} with no traffic{if_real}")
    outages = _outages(demand, live) if live else []
    broken = sorted({period // PERIODS for run in outages for period in run})
    # An outage is left out like a gap. Brief ones in a third of the weeks are the link's habit.
    is_rare = len({run[0] // PERIODS for run in outages}) < max(2, len(live) / 3)
    allowed = request.max_gap * HOUR if is_rare else max(request.max_gap * HOUR, DAY)
    lost = {t // PERIODS for run in outages if len(run) * HALF_HOUR > allowed for t in run}
    lost = set() if are_real or len(lost) == len(live) else lost
    if lost:
        mondays = [weeks.mondays[week] for week in sorted(lost)]
        request.notes.append(f"left out {named_weeks(mondays)} with an outage{if_real}")
    if outages := [run for run in outages if run[0] // PERIODS not in lost]:
        longest = max(outages, key=len)
        start, end = time_at(weeks, longest[0]), time_at(weeks, longest[-1]) + timedelta(minutes=30)
        more = f", and {counted(len(outages) - 1, 'more time')}" if len(outages) > 1 else ""
        days = ",".join(str(weeks.mondays[week]) for week in broken if week not in lost)
        request.notes.append(
            f"there is almost no traffic from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}{more};"
            f" if that was an outage, leave out its week with {request.option('exclude', days)}"
        )
    kept = everything if are_real else [week for week in live if week not in lost]
    _note_level_shift(weeks, [week for week in live if week not in broken], kept, request)
    return kept


def _outages(demand: Array, live: Sequence[int]) -> list[list[int]]:
    """Return the runs of quiet half hours, passing over those in which the link is always idle."""
    # A single week has no others to say what is usual at each time.
    usual = np.median(demand[live], axis=0 if len(live) > 1 else None) * np.ones(PERIODS)
    periods = np.arange(demand.size).reshape(demand.shape)[live][:, usual > 0].ravel()
    is_quiet = (demand <= QUIET * usual).ravel()[periods]
    edges = np.flatnonzero(np.diff(is_quiet, prepend=False, append=False)).reshape(-1, 2)
    return [periods[start:stop].tolist() for start, stop in edges if stop - start >= SHORTEST]


def _note_level_shift(weeks: Weeks, sound: list[int], kept: list[int], request: Request) -> None:
    """Name the latest shift. The highest half hours are capped, since a burst is no level."""
    capped = [np.minimum(week, np.quantile(week[week > 0], 0.95)) for week in weeks.demand[sound]]
    means = np.array([week.mean() for week in capped])
    for place in range(len(means) - 1, 0, -1):
        before, after = means[max(place - WINDOW, 0) : place], means[place : place + WINDOW]
        ratio = float(np.median(after) / np.median(before))
        apart = max(after.min() / before.max(), before.min() / after.max())
        least = SHIFT if min(len(before), len(after)) > 1 else LONE_SHIFT
        if max(ratio, 1 / ratio) >= least and apart >= CLEAR:
            first = sound[place]
            what = f"rose to {ratio:,.1f} times" if ratio > 1 else f"fell to {100 * ratio:.2g}% of"
            fix = request.option("exclude", f"{weeks.mondays[0]}..{weeks.mondays[first - 1]}")
            if request.on_command_line:
                fix += f", or plan with --history {len(kept) - kept.index(first)} or less"
            request.notes.append(
                f"the traffic {what} its level in the week from {weeks.mondays[first]}; "
                f"if that will last, drop the weeks before with {fix}"
            )
            return
