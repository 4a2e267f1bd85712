"""Samples that are higher than the traffic was: a poller's spikes, and an hour counted twice."""

import numpy as np
import pandas as pd

from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.samples.rates import Samples
from robustbw.traffic.reading.samples.timeline import Clock
from robustbw.traffic.reading.units import Unit
from robustbw.traffic.weeks import HOUR, counted

FASTEST = 1e13  # bit/s; several times the fastest Ethernet port
SPIKE = 100  # times the 99th percentile; the bursts of real links stay far below that
ABOUT_DOUBLE = (1.6, 2.5)  # times the hours on either side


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
        limit = SPIKE * np.quantile(rates[rates > 0], 0.99, method="lower")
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
