"""M3: the plan with the least reservation cost plus expected cost of its shortfall.

Let V_t(r) be the least cost of the periods up to t among plans that end at level r, and g_t(r)
the expected cost of period t at that level. A plan either was at r already, or changes to it:

    V_t(r) = g_t(r) + min(V_{t-1}(r), min V_{t-1} + fixed_t)

Both functions are piecewise linear in r, so we keep only their corners. Each period adds its
demands as new corners, and the inner `min` shaves off those at levels that have become too
expensive. Few survive for long, which is why the time grows only linearly with the horizon.
"""

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.solvers.deterministic import check_horizon

MAX_WORK = 10**9  # corners alive at once, times periods
# Round prices often make a range of levels equally good. Taking the lowest, instead of leaving
# the choice to rounding errors, gives the same plan on every machine.
TIE = 1e-13
TIDY_EVERY = 32  # periods


def solve_recourse(scenarios: Scenarios, tariff: Tariff, recourse: Array) -> Plan:
    """Minimise objective (18) exactly. `recourse` is the price of a missing unit in each period."""
    check_horizon(scenarios.periods)
    fixed, variable = tariff.per_period(scenarios.periods)
    corners, costs = _period_costs(scenarios, variable, recourse)
    at_initial = _period_costs_at(tariff.initial_level, scenarios, variable, recourse)
    unchanged, charge = at_initial.cumsum().tolist(), fixed.tolist()  # lists are quicker to read

    cheapest, best_levels = [0.0], []
    # Before the first period, reaching any level takes a change.
    levels, value = corners[0], np.full(corners.shape[1], fixed[0])
    for t in range(scenarios.periods):
        levels, value = _allow_change(levels, value, cheapest[t] + charge[t], corners[t])
        value += np.interp(levels, corners[t], costs[t])
        least = value.item(value.argmin())
        cheapest.append(min(least, unchanged[t]))
        best_levels.append(levels[(value <= least * (1 + TIE)).argmax()])
        if t % TIDY_EVERY == 0:
            levels, first = np.unique(levels, return_index=True)  # repeated demands would pile up
            value = value[first]
            _check_work(len(levels), scenarios)

    plan = np.full(scenarios.periods, tariff.initial_level)
    stop = scenarios.periods
    while stop > 0 and cheapest[stop] < unchanged[stop - 1]:
        start = _best_start(best_levels[stop - 1], stop, cheapest, charge, corners, costs)
        plan[start:stop] = best_levels[stop - 1]
        stop = start
    return Plan(plan, tariff)


def _period_costs_at(level: float, scenarios: Scenarios, variable: Array, recourse: Array) -> Array:
    """Return g_t(level) for every period t."""
    shortfall = scenarios.probabilities @ np.maximum(scenarios.demand - level, 0)
    return np.asarray(variable * level + recourse * shortfall)


def _period_costs(scenarios: Scenarios, variable: Array, recourse: Array) -> tuple[Array, Array]:
    """Return the corners of every g_t and its values there, one row for each period."""
    demand = scenarios.demand.T
    order = demand.argsort(axis=1)
    ends = ((0, 0), (1, 1))  # so that every g_t is known from 0 up to the highest demand of all
    corners = np.pad(np.take_along_axis(demand, order, 1), ends, constant_values=(0, demand.max()))
    # Going down from the top, each step adds its length times the chance that demand is above it.
    chance_above = np.pad(scenarios.probabilities[order], ends)[:, :0:-1].cumsum(axis=1)
    steps = np.diff(corners)[:, ::-1]
    shortfall = np.pad((chance_above * steps).cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
    return corners, variable[:, None] * corners + recourse[:, None] * shortfall


def _allow_change(levels: Array, value: Array, ceiling: float, new: Array) -> tuple[Array, Array]:
    """Return the corners of min(V, ceiling) together with the `new` levels, and its values."""
    below = value < ceiling
    # Where V crosses the ceiling, the minimum of the two has a corner of its own. There are
    # usually two such places, which is too few for NumPy to be quicker than a loop.
    crossings = []
    for left in (below[:-1] != below[1:]).nonzero()[0].tolist():
        (low, high), (at_low, at_high) = (
            levels[left : left + 2].tolist(),
            value[left : left + 2].tolist(),
        )
        crossings.append(low + (high - low) * (ceiling - at_low) / (at_high - at_low))
    corners = np.concatenate((levels[below], crossings, new))
    corners.sort()
    return corners, np.minimum(np.interp(corners, levels, value), ceiling)


def _best_start(
    level: float, stop: int, cheapest: list[float], fixed: list[float], corners: Array, costs: Array
) -> int:
    """Find where a segment at `level` that runs up to `stop` should begin."""
    best, best_start, segment = np.inf, stop - 1, 0.0
    for start in range(stop - 1, -1, -1):
        segment += float(np.interp(level, corners[start], costs[start]))
        if cheapest[start] + segment >= best:  # as in M1, no earlier start can do better
            break
        if cheapest[start] + fixed[start] + segment < best:
            best, best_start = cheapest[start] + fixed[start] + segment, start
    return best_start


def _check_work(corners: int, scenarios: Scenarios) -> None:
    if corners * scenarios.periods > MAX_WORK:
        raise TooLargeError(
            f"RER is too large for {len(scenarios):,} scenarios of {scenarios.periods:,} periods "
            "when changes are this rare; use fewer scenarios, a shorter horizon, or SCC"
        )
