"""The recurrence of M3 over a list of levels: in each period, keep your level or change it.

    V_t(r) = g_t(r) + min(V_{t-1}(r), min V_{t-1} + fixed_t)

`recourse.py` works this out for all levels at once. Here each listed level has a value of its own,
which serves a menu, a scenario tree and two providers. With two, the state is a pair of levels.
A chance to change either or both is the same as a chance to change the first, followed by a chance
to change the second. So the same step is taken along each axis in turn.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustbw._checks import Array, Indices
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.solvers.rounding import TIE, first_least


class Decision(NamedTuple):
    """At which levels one step found a change cheaper, and the level at its other end."""

    bits: NDArray[np.uint8]  # packed, since there may be a billion of them in all
    best: Indices

    def changes(self, position: int) -> bool:
        """Say whether the level at this position of the flattened values is not kept."""
        return bool(np.unpackbits(self.bits[position // 8])[position % 8])


def keep_or_change(value: Array, fixed: float, axis: int = 0) -> tuple[Array, Decision]:
    """Let each level take the least value of any, plus the fixed charge, if that is lower."""
    by_changing = value.min(axis, keepdims=True) + fixed
    decision = Decision(np.packbits(by_changing < value * (1 - TIE)), first_least(value, axis))
    return np.minimum(value, by_changing), decision


def solve_on_grid(
    scenarios: Scenarios, tariffs: Sequence[Tariff], grids: Sequence[Array], recourse: Array
) -> list[Plan]:
    """Solve M3 exactly for one provider or two. Each has a tariff, and levels in rising order."""
    prices = np.array([tariff.per_period(scenarios.periods) for tariff in tariffs])
    fixed, variable = prices.transpose(1, 2, 0)  # each by period and provider
    axes = np.ix_(*grids)
    total = sum(axes) * (1 + 1e-15 * (len(grids) - 1))  # so that 0.1 + 0.7 covers 0.8
    totals, total_of = np.unique(total, return_inverse=True)
    value = np.zeros([len(grid) for grid in grids])
    for levels, tariff, charge in zip(axes, tariffs, fixed[0], strict=True):
        value += np.where(levels == tariff.initial_level, 0, charge)
    decisions = []
    shortfalls = expected_shortfalls(scenarios.demand, scenarios.probabilities, totals)
    for t, shortfall in enumerate(shortfalls):
        for axis, charge in enumerate(fixed[t]):
            value, decision = keep_or_change(value, charge, axis)
            decisions.append((t, axis, decision))
        reserving = sum(rate * levels for rate, levels in zip(variable[t], axes, strict=True))
        value += reserving + recourse[t] * shortfall[total_of.reshape(value.shape)]

    at = list(np.unravel_index(first_least(value.ravel()), value.shape))
    rows = np.empty((len(grids), scenarios.periods))
    for t, axis, decision in reversed(decisions):
        rows[axis, t] = grids[axis][at[axis]]
        if decision.changes(int(np.ravel_multi_index(at, value.shape))):
            at[axis] = decision.best[(*at[:axis], *at[axis + 1 :])]
    return [Plan(row, tariff) for row, tariff in zip(rows, tariffs, strict=True)]


def expected_shortfalls(weeks: Array, probabilities: Array, levels: Array) -> Iterator[Array]:
    """Yield each period's expected shortfall at every level. It is linear between demands."""
    # Interpolating from the top down only ever adds. From below, the shortfall just under a demand
    # would be a difference of large numbers, whose error a prohibitive price would magnify.
    downwards = -levels[::-1]
    for demand in weeks.T:
        order = demand.argsort()[::-1]
        corners = -np.append(demand[order], 0)
        from_the_top = (probabilities[order].cumsum() * np.diff(corners)).cumsum()
        yield np.interp(downwards, corners, np.append(0, from_the_top))[::-1]
