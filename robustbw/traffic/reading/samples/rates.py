"""Give each reading the interval it stands for, and the rate of traffic in that interval."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from robustbw._checks import Array
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.samples import counters
from robustbw.traffic.reading.samples.timeline import Clock
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit
from robustbw.traffic.weeks import DAY, HALF_HOUR, HOUR, duration

LATE = 1.5  # a poll may come this many steps after the last before one counts as missed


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
    counters.check_kind(values[~np.isnan(values)], series, unit, request)
    if request.counter:
        starts, ends = times[:-1], times[1:]
        rates = np.where(apart > LATE * steps, np.nan, counters.increases(values, request) / apart)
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
