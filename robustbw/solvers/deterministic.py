"""M1: the cheapest plan that covers a known demand, by dynamic programming.

``cheapest[t]`` is the least cost of the first t periods. Their last segment starts somewhere,
and sits at the peak of the demand it covers:

    cheapest[t] = min over start < t of
        cheapest[start] + fixed[start] + max(demand[start:t]) * sum(variable[start:t])

The one other way to cover the first t periods is never to leave the initial level.
"""

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amounts, expect
from robustbw.menu import rounded_problem
from robustbw.model import Plan, Tariff, TooLargeError
from robustbw.solvers.rounding import TIE, first_least

MAX_PERIODS = 60_000  # over three years of half hours
LONG_SEGMENT = 700  # past this many periods, NumPy tries every start sooner than Python tries some
NO_CHANGE = -1  # in place of a start: the initial level is still in force


def solve(demand: ArrayLike, tariff: Tariff) -> Plan:
    """Return the cheapest plan that covers `demand` in every period (model M1). Exact.

    >>> plan = solve([2, 3, 9, 8, 2], Tariff(fixed=4, variable=1))
    >>> plan.levels, plan.cost
    (array([3., 3., 9., 9., 2.]), 38.0)
    """
    needed = amounts("demand", demand, 1)
    if menu := expect("tariff", tariff, Tariff).menu:
        return Plan(solve_counting(*rounded_problem(menu, needed, tariff))[0].levels, tariff)
    return solve_counting(needed, tariff)[0]


def least_costs(weeks: Array, tariff: Tariff) -> Array:
    """Return CERT for each row of demand. As a yardstick for all, it is held to no menu."""
    return np.array([solve_counting(week, tariff)[0].cost for week in weeks])


def solve_counting(demand: Array, tariff: Tariff) -> tuple[Plan, int]:
    """Solve M1, and count the work in tries of a start. Long segments take far more of them."""
    check_horizon(len(demand))
    fixed, variable = tariff.per_period(len(demand))
    enough = np.maximum.accumulate(demand) <= tariff.initial_level
    unchanged = np.where(enough, tariff.initial_level * variable.cumsum(), np.inf)
    if not enough[0]:  # every plan pays the first charge, so however high, it decides nothing
        fixed = np.append(0, fixed[1:])

    starts, tries = _try_recent_starts(demand, fixed, variable, unchanged)
    if len(starts) < len(demand):
        starts = _try_every_start(demand, fixed, variable, unchanged)
        tries += len(demand) * (100 + len(demand) // 50)  # as many as Python makes in that time
    return Plan(_trace_back(starts, demand.tolist(), tariff.initial_level), tariff), tries


def check_horizon(periods: int) -> None:
    """Refuse a horizon on which the worst case would look like a hang."""
    if periods > MAX_PERIODS:
        raise TooLargeError(
            f"demand has {periods:,} periods and the limit is {MAX_PERIODS:,}; "
            "use longer periods, or plan the horizon in parts"
        )


def _try_recent_starts(
    demand: Array, fixed: Array, variable: Array, unchanged: Array
) -> tuple[list[int], int]:
    """Find the best start of a segment that ends in each period. Give up if segments grow long."""
    # Python reads a list several times faster than it reads an array.
    needed, charge, rate = demand.tolist(), fixed.tolist(), variable.tolist()
    cheapest, starts, tries = [0.0], [], 0
    for last, best in enumerate(unchanged.tolist()):
        best_start, peak, unit_price = NO_CHANGE, 0.0, 0.0
        to_beat = best * (1 - TIE)
        for start in range(last, -1, -1):
            if needed[start] > peak:
                peak = needed[start]
            unit_price += rate[start]
            cost = cheapest[start] + peak * unit_price
            # A segment that starts earlier costs at least this much too: cut in two at `start`,
            # with the second fixed charge waived, it could only get cheaper.
            if cost >= to_beat:
                break
            cost += charge[start]
            if cost < to_beat:
                best, best_start, to_beat = cost, start, cost * (1 - TIE)
        tries += last - start + 1
        if last - start > LONG_SEGMENT:
            break
        cheapest.append(best)
        starts.append(best_start)
    return starts, tries


def _try_every_start(demand: Array, fixed: Array, variable: Array, unchanged: Array) -> list[int]:
    """Find the same starts by the paper's Figure 1, whose time does not depend on the demand."""
    cheapest, peak, unit_price = np.zeros((3, len(demand) + 1))
    starts = []
    for stop in range(1, len(demand) + 1):
        np.maximum(peak[:stop], demand[stop - 1], out=peak[:stop])
        unit_price[:stop] += variable[stop - 1]
        costs = cheapest[:stop] + fixed[:stop] + peak[:stop] * unit_price[:stop]
        start = int(first_least(costs))
        cheapest[stop] = min(costs[start], unchanged[stop - 1])
        starts.append(start if costs[start] < unchanged[stop - 1] * (1 - TIE) else NO_CHANGE)
    return starts


def _trace_back(starts: list[int], demand: list[float], initial_level: float) -> Array:
    levels = np.full(len(demand), initial_level)
    stop = len(demand)
    while stop > 0 and starts[stop - 1] != NO_CHANGE:
        start = starts[stop - 1]
        levels[start:stop] = max(demand[start:stop])
        stop = start
    return levels
