"""Give each reading the interval it stands for, and the rate of traffic in that interval."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from robustbw._checks import Array
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.samples.timeline import Clock
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit
from robustbw.traffic.weeks import DAY, HALF_HOUR, HOUR, counted, duration

LATE = 1.5  # a poll may come this many steps after the last before one counts as missed
MOST_FALLS = 0.1  # of the readings; no counter starts again more often
WRAP = 2**32  # where an old SNMP counter starts again from zero


class Samples(NamedTuple):
    """Intervals in seconds, in order and not overlapping, and the mean rate in each or NaN."""

    starts: Array
    ends: Array
    rates: Array


def as_rates(
    readings: "pd.Series[float]", clock: Clock, series: Series, unit: Unit | None, request: Request
) -> Samples:
    """Return the intervals, with their rates in Mbit/s if the unit is known."""
    if len(readings) < 2:
        raise ValueError("there is only one sample; export at least one week, Monday to Sunday")
    times, values = readings.index.to_numpy(dtype=float), np.asarray(readings, dtype=float)
    apart = np.diff(times)
    # A running median ignores a gap, yet follows a tool that keeps old data in longer steps.
    given = np.full(len(apart), series.step) if series.step else apart
    steps = pd.Series(given).rolling(11, center=True, min_periods=1).median().to_numpy()
    if (step := float(np.median(steps))) > DAY + HOUR:
        raise ValueError(
            f"the samples are {duration(step)} apart, too far to show a week's pattern; "
            "export steps of 30 minutes or less"
        )
    if (long := steps > 1.05 * HALF_HOUR).any():
        request.notes.append(
            f"{'the' if long.mean() > 0.5 else 'some'} samples are "
            f"{duration(np.median(steps[long]))} long, which hides peaks, so plans may reserve "
            "too little; export steps of 30 minutes or less if you can"
        )
    _check_counter(values[~np.isnan(values)], series, unit, request)
    if request.counter:
        starts, ends = times[:-1], times[1:]
        rates = np.where(apart > LATE * steps, np.nan, _increases(values, request) / apart)
    else:
        if not series.stamp_is_sure:
            _check_stamp(clock(times[[0, -1]]), steps, series, request)
        lengths = np.where(apart > LATE * steps, steps, apart)  # a sample reaches its neighbour
        if (request.stamp or series.stamp) == "start":
            starts, ends, steps = times, times + np.r_[lengths, steps[-1]], np.r_[steps, steps[-1]]
        else:
            starts, ends, steps = times - np.r_[steps[0], lengths], times, np.r_[steps[0], steps]
        rates = values / steps if unit and not unit.is_rate else values
    if unit:
        rates = rates * unit.bits / 1e6
    if np.isnan(rates).all():
        raise ValueError("the counter never rises between two readings in a row")
    return Samples(starts, ends, rates)


def _check_stamp(span: Array, steps: Array, series: Series, request: Request) -> None:
    """An export tends to cover whole days. Ask, if it does so only with stamps at the other end."""
    shifts = {"start": [0, steps[-1]], "end": [-steps[0], 0]}
    fitting = [end for end, shift in shifts.items() if not ((span + shift) % DAY).any()]
    if fitting and series.stamp not in fitting:
        raise ValueError(
            f"the file covers whole days if each stamp marks the {fitting[0]} of its interval; if "
            f"so use {request.option('stamp', fitting[0])}, "
            f"and otherwise {request.option('stamp', series.stamp)}"
        )


def with_idle_gaps(samples: Samples, request: Request) -> Samples:
    """Take each missing value, and the time between two samples, for no traffic."""
    edges = np.union1d(samples.starts, samples.ends)
    rates = _rates_from(samples, edges[:-1])
    if idle := np.diff(edges)[np.isnan(rates)].sum():
        request.notes.append(f"took {duration(idle)} without data for no traffic, as asked")
    return Samples(edges[:-1], edges[1:], np.nan_to_num(rates))


def larger(one: Samples, other: Samples) -> Samples:
    """Return the larger of two rates at each moment, or NaN where either is unknown."""
    edges = np.unique(np.concatenate([one.starts, one.ends, other.starts, other.ends]))
    starts = edges[:-1]
    return Samples(starts, edges[1:], np.maximum(*(_rates_from(s, starts) for s in (one, other))))


def _rates_from(samples: Samples, times: Array) -> Array:
    sample = samples.starts.searchsorted(times, "right") - 1
    return np.where((sample >= 0) & (times < samples.ends[sample]), samples.rates[sample], np.nan)


def _check_counter(values: Array, series: Series, unit: Unit | None, request: Request) -> None:
    """Refuse a counter of rates, and ask about values that look like a counter."""
    yes, no = request.option("counter", True), request.option("counter", False)
    if request.counter and unit and unit.is_rate:
        raise ValueError(
            "a counter holds an amount, not a rate; name what it counts, such as bytes or bits, "
            f"with {request.option('unit')}, or use {no}"
        )
    # Traffic falls about as often as it rises. A counter falls only when it starts again.
    mostly_rises = (np.diff(values) > 0).sum() > 10 * max(1, (np.diff(values) < 0).sum())
    if request.counter is None and (series.is_counter or mostly_rises or _wraps(values)):
        raise ValueError(
            f"the values look like a running counter; use {yes} to take its increases as the "
            f"traffic, or {no} if they are the traffic itself"
        )


def _wraps(values: Array) -> bool:
    """A counter that wraps spreads evenly over the 32-bit range, and never leaves it."""
    fills_range = 0.95 * WRAP < values.max() < WRAP and 0.4 < np.median(values) / WRAP < 0.6
    return bool(fills_range and values.min() < 0.05 * WRAP and (values % 1 == 0).all())


def _increases(readings: Array, request: Request) -> Array:
    """Return the increase from each reading to the next, or NaN where it is unknown."""
    known = np.flatnonzero(~np.isnan(readings))
    wraps = _wraps(readings[known])
    # Traffic that is taken for a counter falls all the time, and must not pass for failed polls.
    if not wraps and (np.diff(readings) < 0).mean() > MOST_FALLS:
        raise ValueError(
            "the values fall too often to be a running counter; "
            f"if they are the traffic itself, use {request.option('counter', False)}"
        )
    # After a failed poll a counter goes on from where it was; after a restart, from the new
    # reading. A poller may fail many times in a row, and writes the same value each time.
    starts_run = np.diff(readings[known], prepend=np.nan) != 0
    values = readings[known][starts_run]
    before, after = np.r_[np.nan, values[:-1]], np.r_[values[1:], np.nan]
    too_low = (values < before) & (before <= after)
    too_high = (values > after) & (before <= after) & ~np.roll(too_low, -1)
    # One that wraps falls all the time, but hardly ever to exactly zero.
    is_failed = (values == 0) & (before > 0) if wraps else too_low | too_high
    readings = readings.copy()
    readings[failed := known[is_failed[starts_run.cumsum() - 1]]] = np.nan
    if len(failed):
        what = counted(len(failed), "reading")
        request.notes.append(f"took {what} of the counter for failed polls, and left a gap")
    rises = np.diff(readings)
    if falls := int((rises < 0).sum()):
        cause = "wraps at 32 bits" if wraps else "restarts"
        request.notes.append(f"took {counted(falls, 'fall')} of the counter for {cause}")
    rises[rises < 0] += WRAP if wraps else np.nan
    # An increase past the range reads as a small one, and shows only in others that come near it.
    if wraps and (rises > 0.9 * WRAP).mean() > 0.01:
        raise ValueError(
            "this 32-bit counter may wrap more than once between readings, which hides traffic; "
            "export a 64-bit counter such as ifHCInOctets, or shorter steps"
        )
    return rises
