"""Ways to turn past weeks, oldest first, into scenarios for the next one.

Three ideas, each for one fault of the weeks as they are:

- The level drifts: scale every week to the level of the latest.
- The shape changes too: keep only the latest weeks.
- A few weeks are a small sample: pool the weekdays, which gives five times as many.

Each makes the plan worse on traffic without its fault, so `forecast.py` tests them first.
"""

from collections.abc import Callable

import numpy as np

from robustbw._checks import Array
from robustbw.model import Scenarios
from robustbw.solvers.quantiles import Quantiles
from robustbw.week import DAYS, PERIODS

Candidate = Callable[[Scenarios], Scenarios]

PLAIN = "the weeks as they are"
WEEKDAYS = 5
# The size of the paper's instances, for which every strategy is made. CC's time is exponential
# in the number of scenarios, so pooling must not multiply it without end.
MOST_POOLED = 20
RECENT_WEEKS = MOST_POOLED // WEEKDAYS  # the most that can be pooled without thinning


def candidates(has_weekdays: bool) -> dict[str, Candidate]:
    """Return the candidates by name, the plainest first."""
    ways: dict[str, Candidate] = {
        PLAIN: lambda weeks: weeks,
        "scaled to the recent level": scaled,
        "the latest four weeks": recent,
    }
    if has_weekdays:
        ways["weekdays pooled"] = pooled
        ways["scaled to the recent level, weekdays pooled"] = lambda weeks: pooled(scaled(weeks))
        ways["the latest four weeks, weekdays pooled"] = lambda weeks: pooled(recent(weeks))
    return ways


def is_a_week(weeks: Scenarios) -> bool:
    """Say whether the horizon is seven days.

    It is if it has a week's half hours, or seven periods. Any other length, such as 672, may be a
    week of other periods, or may not. It counts only if its traffic rises and falls seven times.

    >>> is_a_week(Scenarios([[1, 5, 9, 5] * 7])), is_a_week(Scenarios([[1, 9] * 14]))
    (True, False)
    """
    days = len(DAYS)
    if weeks.periods % days or weeks.periods in (days, PERIODS):
        return weeks.periods % days == 0
    # Medians, so that a burst does not hide the rhythm.
    cycles = abs(np.fft.rfft(np.median(weeks.demand, axis=0)))
    cycles[:2] = 0  # the level, and the dip at the weekend
    return bool(cycles.argmax() == days)


def scaled(weeks: Scenarios) -> Scenarios:
    """Multiply each week so that its level is that of the latest week with any traffic.

    >>> scaled(Scenarios([[1, 2, 6], [5, 4, 3]])).demand
    array([[ 2.,  4., 12.],
           [ 5.,  4.,  3.]])
    """
    levels = np.array([_level(week) for week in weeks.demand])
    busy = levels > 0
    factors = np.ones(len(weeks))
    factors[busy] = levels[busy][-1:] / levels[busy]
    return Scenarios(weeks.demand * factors[:, None], weeks.probabilities)


def _level(week: Array) -> float:
    # The median, so that one burst is not taken for growth. Without the zeros, so that an
    # outage is not taken for decline.
    return float(np.median(week[week > 0])) if week.any() else 0


def recent(weeks: Scenarios) -> Scenarios:
    """Forget all but the latest weeks.

    >>> recent(Scenarios([[1], [2], [3], [4], [5], [6]])).demand.ravel()
    array([3., 4., 5., 6.])
    """
    return part(weeks, slice(-RECENT_WEEKS, None))


def part(weeks: Scenarios, which: slice) -> Scenarios:
    """Return some of the weeks, with their probabilities scaled to sum to 1 again."""
    chances = weeks.probabilities[which]
    return Scenarios(weeks.demand[which], chances / chances.sum())


def pooled(weeks: Scenarios) -> Scenarios:
    """Make five weeks of each, by letting Monday to Friday take each other's places in turn.

    >>> pooled(Scenarios([[1, 2, 3, 4, 5, 6, 7]])).demand[:2]
    array([[1., 2., 3., 4., 5., 6., 7.],
           [5., 1., 2., 3., 4., 6., 7.]])
    """
    days = weeks.demand.reshape(len(weeks), len(DAYS), -1)
    orders = [[*np.roll(range(WEEKDAYS), turn), 5, 6] for turn in range(WEEKDAYS)]
    demand = days[:, orders].reshape(-1, weeks.periods)
    pool = Scenarios(demand, np.repeat(weeks.probabilities / WEEKDAYS, WEEKDAYS))
    return thinned(pool, MOST_POOLED)


def thinned(pool: Scenarios, count: int) -> Scenarios:
    """Stand in for many scenarios with `count`: in each period, evenly spaced quantiles.

    >>> thinned(Scenarios([[1, 60], [2, 50], [3, 40], [4, 30], [5, 20], [6, 10]]), 2).demand
    array([[ 2., 50.],
           [ 5., 20.]])
    """
    if len(pool) <= count:
        return pool
    values = Quantiles(pool.demand).at_each((np.arange(count) + 0.5) / count, pool.probabilities)
    # Left sorted, one scenario would hold every peak, and CC would drop them all at once. So
    # deal the values out in the order that a sample of the scenarios has in that period.
    sample = pool.demand[np.linspace(0, len(pool) - 1, count).round().astype(int)]
    ranks = sample.argsort(axis=0, kind="stable").argsort(axis=0)
    return Scenarios(np.take_along_axis(values, ranks, axis=0))
