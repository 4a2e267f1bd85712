"""Running totals, as SNMP and Prometheus keep them: their wraps, restarts and failed polls."""

import numpy as np

from robustbw._checks import Array
from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit
from robustbw.traffic.weeks import counted

MOST_FALLS = 0.1  # of the readings; no counter starts again more often
WRAP = 2**32  # where an old SNMP counter starts again from zero


def check_kind(values: Array, series: Series, unit: Unit | None, request: Request) -> None:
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


def increases(readings: Array, request: Request) -> Array:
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
