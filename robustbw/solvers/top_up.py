"""A plan with a low expected cost under adaptation, fixed charges included. A heuristic.

This is the recurrence of M3, with one difference. What a short period costs now depends on the
past: it may open a new top-up, or lengthen and raise one that is running. So each level's best
plan so far carries its open top-ups with it, and is always priced exactly.

It can miss the optimum in two ways, even on tiny cases. It drops a plan that is dearer so far but
has luckier top-ups running. And it tries only 0, the initial level and demands (at most `GRID` of
them), though the best level need not be any of these. A top-up is billed at its peak throughout,
so a level can sink until its period's shortfall equals that peak. And staying just below a demand
can join two top-ups into one, which saves a fixed charge.

Given a menu, it tries the levels on the menu that are next to those candidates.
"""

from typing import NamedTuple

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError, check_size
from robustbw.shortfall import Adaptation
from robustbw.solvers.rounding import TIE, first_least

GRID = 400  # candidate levels
MAX_PERIODS, MAX_VALUES = 60_000, 1_000_000
MAX_TOP_UPS = 10**7  # candidate levels times scenarios, which take about 1 GB


class _Paths(NamedTuple):
    """Plans so far, one in each column, with the open top-up of each scenario in the rows."""

    cost: Array
    peak: Array  # the top-up's height, or 0 if none is open
    unit_price: Array  # the variable costs of its periods, added up


def solve_top_up(scenarios: Scenarios, tariff: Tariff, adaptation: Adaptation) -> Plan:
    """Keep the cheapest plan that ends at each candidate level, period by period."""
    check_size("TopUpRecourse", scenarios.demand, MAX_PERIODS, MAX_VALUES, "use SCC")
    fixed, variable = tariff.per_period(scenarios.periods)
    levels = _candidate_levels(scenarios.demand, tariff.initial_level)
    if tariff.menu:
        levels = tariff.menu.around(levels)
    if len(levels) * len(scenarios) > MAX_TOP_UPS:
        raise TooLargeError(
            f"TopUpRecourse is too large for {len(scenarios):,} scenarios on {len(levels):,} "
            "levels; use fewer scenarios, or SCC"
        )
    weights = adaptation.factor * scenarios.probabilities

    nothing_open = np.zeros((len(scenarios), len(levels)))
    to_get_there = np.where(levels == tariff.initial_level, 0, fixed[0])
    paths = _Paths(to_get_there, nothing_open, nothing_open)
    came_from = np.empty((scenarios.periods, len(levels)), dtype=np.int16)
    for t, demand in enumerate(scenarios.demand.T):
        shortfall = np.maximum(demand[:, None] - levels, 0)
        best = int(first_least(paths.cost))
        peak, unit_price = paths.peak[:, best, None], paths.unit_price[:, best, None]
        leader = _Paths(paths.cost[best] + fixed[t], peak, unit_price)
        stay = _extend(paths, shortfall, fixed[t], variable[t], weights)
        change = _extend(leader, shortfall, fixed[t], variable[t], weights)
        changes = change.cost < stay.cost * (1 - TIE)
        came_from[t] = np.where(changes, best, np.arange(len(levels)))
        paths = _Paths(
            np.minimum(change.cost, stay.cost) + variable[t] * levels,
            np.where(changes, change.peak, stay.peak),
            np.where(changes, change.unit_price, stay.unit_price),
        )

    plan, index = np.empty(scenarios.periods), int(first_least(paths.cost))
    for t in reversed(range(scenarios.periods)):
        plan[t], index = levels[index], came_from[t, index]
    return Plan(plan, tariff)


def _candidate_levels(demand: Array, initial_level: float) -> Array:
    values = np.unique(demand)
    if len(values) > GRID:
        # Half follow where the demands are dense. The other half are evenly spaced, because the
        # rare high demands matter too.
        by_rank = np.linspace(0, len(values) - 1, GRID // 2).astype(int)
        by_value = values.searchsorted(np.linspace(0, values[-1], GRID // 2) * (1 - TIE))
        values = values[np.concatenate((by_rank, by_value))]
    return np.union1d(values, [0.0, initial_level])


def _extend(paths: _Paths, shortfall: Array, fixed: float, rate: float, weights: Array) -> _Paths:
    """Add one period's shortfall to the paths, at the rise in the bill for their top-ups."""
    short = shortfall > 0
    peak = np.maximum(paths.peak, shortfall) * short
    unit_price = (paths.unit_price + rate) * short
    # Each part of the rise on its own, so that a prohibitive price cannot swallow the others.
    rise = (
        fixed * (paths.peak == 0) + (peak - paths.peak) * paths.unit_price + peak * rate
    ) * short
    return _Paths(paths.cost + weights @ rise, peak, unit_price)
