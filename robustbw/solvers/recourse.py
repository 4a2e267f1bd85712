"""M3: the plan with the least reservation cost plus expected cost of its shortfall.

Let V_t(r) be the least cost of the periods up to t among plans that end at level r, and g_t(r)
the expected cost of period t at that level. A plan either was at r already, or changes to it:

    V_t(r) = g_t(r) + min(V_{t-1}(r), min V_{t-1} + fixed_t)

Both functions are piecewise linear in r, so we keep only their corners. Each period adds its
demands as new corners, and the inner `min` shaves off those at levels that have become too
expensive. Few survive for long, which is why the time grows only linearly with the horizon.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.solvers.deterministic import check_horizon
from robustbw.solvers.grid import solve_on_grid
from robustbw.solvers.rounding import TIE, snapped

MAX_WORK = 10**9  # corners alive at once, times periods
BATCH = 32  # periods, for work that would be wasteful to do in each of them
STEEP = 1e3  # times the least that any plan costs: past this, a period's costs need extra care

Interpolation = Callable[[Array, Array, Array], Array]


class _PeriodCosts:
    """The functions g_t."""

    def __init__(self, scenarios: Scenarios, variable: Array, recourse: Array) -> None:
        self.demand, self.probabilities = scenarios.demand.T, scenarios.probabilities
        self.variable, self.recourse = variable, recourse

    def at(self, level: float, periods: slice) -> Array:
        """Return g_t(level) for some periods."""
        shortfall = np.maximum(self.demand[periods] - level, 0) @ self.probabilities
        return np.asarray(self.variable[periods] * level + self.recourse[periods] * shortfall)

    def backwards(self, level: float, stop: int) -> Iterator[float]:
        """Yield g_t(level) for the periods before `stop`, latest first, for as long as asked."""
        for end in range(stop, 0, -BATCH):
            yield from self.at(level, slice(max(end - BATCH, 0), end))[::-1].tolist()

    def corners(self) -> tuple[Array, Array]:
        """Return the corners of every g_t and its values there, one row for each period."""
        periods, count = self.demand.shape
        # With 0 and the highest demand of all as its ends, each g_t is known at every level.
        corners, shortfall = np.zeros((2, periods, count + 2))
        corners[:, 1:-1], corners[:, -1] = np.sort(self.demand), self.demand.max()
        # Going down from the top, each step adds its length times the chance of being above it.
        chance_above = self.probabilities[self.demand.argsort()][:, ::-1].cumsum(axis=1)
        steps = np.diff(corners[:, :-1])[:, ::-1]
        shortfall[:, :-2] = (chance_above * steps).cumsum(axis=1)[:, ::-1]
        return corners, self.variable[:, None] * corners + self.recourse[:, None] * shortfall


def solve_recourse(scenarios: Scenarios, tariff: Tariff, recourse: Array) -> Plan:
    """Minimise objective (18) exactly. `recourse` is the price of a missing unit in each period."""
    check_horizon(scenarios.demand)
    if tariff.menu:
        # A segment's cost is convex in its level, and bends only at demands. So its best level on
        # the menu is next to a demand or to 0, unless it is the initial one.
        offered = tariff.menu.around(np.append(scenarios.demand, [0, tariff.initial_level]))
        if len(offered) * scenarios.periods > MAX_WORK:
            raise TooLargeError(
                f"RER is too large for {scenarios.periods:,} periods on {len(offered):,} levels; "
                "use a larger step, fewer levels, or a shorter horizon"
            )
        return solve_on_grid(scenarios, [tariff], [offered], recourse)[0]
    fixed, variable = tariff.per_period(scenarios.periods)
    costs, charge = _PeriodCosts(scenarios, variable, recourse), fixed.tolist()
    unchanged = costs.at(tariff.initial_level, slice(None)).cumsum().tolist()
    cheapest, best_levels = _forwards(costs, charge, unchanged)

    levels, stop = np.full(scenarios.periods, tariff.initial_level), scenarios.periods
    while stop > 0 and cheapest[stop] < unchanged[stop - 1] * (1 - TIE):
        level = best_levels[stop - 1]
        start = _best_start(costs.backwards(level, stop), stop, cheapest, charge)
        # A crossing may lie a hair under a demand, and be as good as it but for rounding.
        levels[start:stop] = snapped(np.array(level), scenarios.demand[:, start:stop].ravel())
        stop = start
    return Plan(levels, tariff)


def _forwards(
    costs: _PeriodCosts, fixed: list[float], unchanged: list[float]
) -> tuple[list[float], list[float]]:
    """Return the least cost of the first t periods, and the level at which V_t is least."""
    all_corners, all_costs = costs.corners()
    steep = all_costs.max() > STEEP * all_costs.min(axis=1).sum()
    interpolate: Interpolation = _weighted_mean if steep else np.interp
    cheapest, best_levels = [0.0], []
    # Before the first period, reaching any level takes a change.
    levels, value = all_corners[0], np.full(all_corners.shape[1], fixed[0])
    for t, (corners, cost) in enumerate(zip(all_corners, all_costs, strict=True)):
        levels, value = _allow_change(levels, value, cheapest[t] + fixed[t], corners, interpolate)
        value += interpolate(levels, corners, cost)
        least = value.item(value.argmin())
        best = (value <= least * (1 + TIE)).argmax()  # the lowest of equally good levels
        cheapest.append(min(least, unchanged[t]))
        best_levels.append(levels.item(best))
        if t % BATCH == 0:
            levels, first = np.unique(levels, return_index=True)  # repeated demands would pile up
            value = value[first]
            _check_work(len(levels), len(fixed))
    return cheapest, best_levels


def _allow_change(
    levels: Array, value: Array, ceiling: float, new: Array, interpolate: Interpolation
) -> tuple[Array, Array]:
    """Return the corners of min(V, ceiling) together with the `new` levels, and its values."""
    below = value < ceiling
    # Where V crosses the ceiling, the minimum of the two has a corner of its own. There are
    # usually two such places, which is too few for NumPy to be quicker than a loop.
    crossings = []
    for left in (below[:-1] != below[1:]).nonzero()[0].tolist():
        inside, outside = (left, left + 1) if below.item(left) else (left + 1, left)
        near, far, at_near = levels.item(inside), levels.item(outside), value.item(inside)
        share = (ceiling - at_near) / (value.item(outside) - at_near)
        # Rounding must not move it inwards. Beside a cliff, that would take the cliff away.
        crossings.append(math.nextafter(near + share * (far - near), far))
    corners = np.concatenate((levels[below], crossings, new))
    corners.sort()
    return corners, np.minimum(interpolate(corners, levels, value), ceiling)


def _weighted_mean(levels: Array, corners: Array, values: Array) -> Array:
    """Interpolate as `np.interp` does, but without taking one huge cost from another."""
    levels = np.clip(levels, corners[0], corners[-1])
    right = corners.searchsorted(levels)
    left = np.maximum(right - 1, 0)
    to_left, to_right = levels - corners[left], corners[right] - levels
    between = to_right > 0
    width = np.where(between, to_left + to_right, 1)
    mean = values[left] * (to_right / width) + values[right] * (to_left / width)
    return np.where(between, mean, values[right])


def _best_start(
    costs: Iterator[float], stop: int, cheapest: list[float], fixed: list[float]
) -> int:
    """Find where a segment that runs up to `stop` should begin, given its periods' costs."""
    best, best_start, segment = np.inf, stop - 1, 0.0
    for start, cost in zip(range(stop - 1, -1, -1), costs, strict=True):
        segment += cost
        if cheapest[start] + segment >= best:  # as in M1, no earlier start can do better
            break
        if cheapest[start] + fixed[start] + segment < best * (1 - TIE):
            best, best_start = cheapest[start] + fixed[start] + segment, start
    return best_start


def _check_work(corners: int, periods: int) -> None:
    if corners * periods > MAX_WORK:
        raise TooLargeError(
            f"RER is too large for {periods:,} periods of these scenarios when changes are this "
            "rare; use fewer scenarios, a shorter horizon, or SCC"
        )
