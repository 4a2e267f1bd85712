"""Axes whose ticks are few enough, and short enough, to be read on a phone."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from robustbw.charts.marks import Axis

Range = tuple[float, float]

ROOM = 42  # characters that fit along the bottom of a panel on a phone


def tick_text(value: float, percent: bool = False) -> str:
    """Write a tick as a percentage, or with thousands marks.

    >>> tick_text(-0.25, percent=True), tick_text(12000)
    ('−25%', '12,000')
    """
    text = f"{100 * value:z.4g}%" if percent else f"{value:z,.10g}"
    return text.replace("-", "−")


def span(values: ArrayLike, *, margin: float = 0.06, log: bool = False) -> Range:
    """Return a range that holds the values, with some room at each end."""
    numbers = np.asarray(values, dtype=float).ravel()
    numbers = numbers[np.isfinite(numbers) & (numbers > 0 if log else True)]
    if not numbers.size:
        return 1, 10
    low, high = np.log([numbers.min(), numbers.max()]) if log else (numbers.min(), numbers.max())
    room = margin * (high - low) if high > low else 0.1 * abs(high) or 1
    return (np.exp(low - room), np.exp(high + room)) if log else (low - room, high + room)


def number_axis(
    limits: Range,
    label: str = "",
    *,
    percent: bool = False,
    log: bool = False,
    whole: bool = False,
    grid: bool = False,
    most: int = 6,
) -> Axis:
    """Make an axis with round ticks, `most` gaps between them or fewer."""
    low, high = sorted(limits)
    for gaps in range(most, 0, -1):
        places = _powers(low, high, gaps) if log else _evenly(low, high, gaps, whole)
        slack = 1e-9 * (high - low)
        ticks = {p: tick_text(p, percent) for p in places if low - slack <= p <= high + slack}
        if sum(len(text) + 2 for text in ticks.values()) <= ROOM:
            break
    return Axis(*limits, label, ticks, log, grid)


def row_axis(names: Sequence[str]) -> Axis:
    """Make an axis with a row for each name, the first at the top."""
    return Axis(len(names) - 0.5, -0.5, ticks=dict(enumerate(names)))


def describe(series: Mapping[str, ArrayLike], percent: bool = False) -> str:
    """Put each line's range into words, for alt text that changes as a slider moves."""
    write = "{:z.0%}".format if percent else "{:z,.0f}".format
    lines = {label: np.asarray(line) for label, line in series.items()}
    ranges = {label: (np.nanmin(line), np.nanmax(line)) for label, line in lines.items()}
    return "".join(f" {k}: {write(low)} to {write(high)}." for k, (low, high) in ranges.items())


def _evenly(low: float, high: float, gaps: int, whole: bool) -> list[float]:
    """Return the multiples of the smallest round step that leaves at most `gaps` in the range."""
    least = ((high - low) or 1) / gaps
    decade = 10.0 ** math.floor(math.log10(least))
    steps = [decade * digit for digit in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20)]
    enough = next(step for step in steps if step >= least)
    for step in (step for step in reversed(steps) if step <= enough):  # finer, if need be
        if whole and math.floor(high) > math.ceil(low):
            step = max(step, 1)
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(counts) >= 2:
            break
    return [float(f"{count * step:.10g}") for count in counts]


def _powers(low: float, high: float, gaps: int) -> list[float]:
    decades = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    if np.log10(high / low) <= gaps / 2.5:
        return [digit * 10.0**power for power in decades for digit in (1, 2, 5)]
    return [10.0**power for power in decades[:: int(np.ceil(np.log10(high / low) / gaps))]]
