"""M1: the cheapest plan that covers a known demand, by dynamic programming.

``cheapest[t]`` is the least cost of the first t periods. Their last segment starts somewhere,
and sits at the peak of the demand it covers:

    cheapest[t] = min over start < t of
        cheapest[start] + fixed[start] + max(demand[start:t]) * sum(variable[start:t])

The one other way to cover the first t periods is never to leave the initial level.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, Indices, amounts, expect
from robustbw.model import Plan, Tariff, check_size
from robustbw.solvers.rounding import TIE, first_least

MAX_PERIODS = 60_000  # over three years of half hours
LONG_SEGMENT = 700  # past this many periods, NumPy tries every start sooner than Python tries some
MANY_WEEKS = 20  # from here on, NumPy is quicker on all the weeks than Python on each
FEW_WEEKS = 8  # the same, where only their costs are wanted
NO_CHANGE = -1  # in place of a start: the initial level is still in force


def solve(demand: ArrayLike, tariff: Tariff) -> Plan:
    """Return the cheapest plan that covers `demand` in every period (model M1). Exact.

    If the tariff has a menu, the plan keeps to it, and covers demand as far as its top level.

    >>> plan = solve([2, 3, 9, 8, 2], Tariff(fixed=4, variable=1))
    >>> plan.levels, plan.cost
    (array([3., 3., 9., 9., 2.]), 38.0)
    """
    needed = amounts("demand", demand, 1)
    plan, _ = solve_counting(*rounded_problem(needed, expect("tariff", tariff, Tariff)))
    return Plan(plan.levels, tariff) if tariff.menu else plan


def rounded_problem(demand: Array, tariff: Tariff) -> tuple[Array, Tariff]:
    """Turn the task of covering demand with a menu's levels into one with no menu.

    A level on the menu covers a demand just if it covers that demand rounded up to the menu. So we
    round the *demand*, and the usual solver then weighs each change at what it will really cost.
    Rounding the finished plan would keep changes that no longer pay.
    """
    if (menu := tariff.menu) is None:
        return demand, tariff
    fixed, variable = tariff.per_period(demand.shape[-1])
    if menu.offers(tariff.initial_level):
        return menu.round_up(demand), Tariff(fixed, variable, tariff.initial_level)
    # Every plan must leave the initial level at once, so the first charge decides nothing.
    return menu.round_up(demand), Tariff(np.append(0, fixed[1:]), variable)


def least_costs(weeks: Array, tariff: Tariff) -> Array:
    """Return CERT for each row of demand. As a yardstick for all, it is held to no menu."""
    can_keep = weeks[:, 0] <= tariff.initial_level  # together, weeks share their first charge
    if len(weeks) < MANY_WEEKS or can_keep.any() != can_keep.all():
        return np.array([solve_counting(week, tariff)[0].cost for week in weeks])
    starts = _try_every_start(weeks, *_prices(weeks, tariff))
    plans = (_trace_back(*one, tariff) for one in zip(starts.tolist(), weeks, strict=True))
    return np.array([plan.cost for plan in plans])


def solve_counting(demand: Array, tariff: Tariff) -> tuple[Plan, int]:
    """Solve M1, and count the work in tries of a start. Long segments take far more of them."""
    prices = _prices(demand, tariff)
    starts, tries = _try_recent_starts(demand, *prices)
    if len(starts) < len(demand):
        starts = _try_every_start(demand[None], *prices)[0].tolist()
        tries += len(demand) * (100 + len(demand) // 50)  # as many as Python makes in that time
    return _trace_back(starts, demand, tariff), tries


def costs_counting(weeks: Array, tariff: Tariff) -> tuple[Array, int]:
    """Return each row's least cost, but for rounding, and the work. Plans would take far longer."""
    if len(weeks) < FEW_WEEKS:
        plans, work = zip(*(solve_counting(week, tariff) for week in weeks), strict=True)
        return np.array([plan.cost for plan in plans]), sum(work)
    (fixed, variable, unchanged), tries = _prices(weeks, tariff), 0
    for costs in _last_segments(weeks, fixed, variable, unchanged):
        tries += 150 + len(costs) // 2 + costs.size // 25  # as many as Python makes in that time
    left_out = np.ravel(tariff.fixed)[0] - fixed[0]  # a first charge that every plan pays
    return np.minimum(costs.min(axis=0), unchanged[:, -1]) + left_out, tries


def _prices(demand: Array, tariff: Tariff) -> tuple[Array, Array, Array]:
    """Return each period's two prices, and the cost so far of keeping the initial level."""
    check_horizon(demand)
    fixed, variable = tariff.per_period(demand.shape[-1])
    enough = np.maximum.accumulate(demand, axis=-1) <= tariff.initial_level
    unchanged = np.where(enough, tariff.initial_level * variable.cumsum(), np.inf)
    # If every plan pays the first charge, then however high it is, it decides nothing.
    return np.append(0, fixed[1:]) if not enough.any() else fixed, variable, unchanged


def check_horizon(demand: Array) -> None:
    """Refuse a horizon that is too long for the dynamic programmes."""
    check_size("a plan", demand, MAX_PERIODS, np.inf, "use longer periods, or plan it in parts")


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


def _try_every_start(weeks: Array, fixed: Array, variable: Array, unchanged: Array) -> Indices:
    """Find the same starts by the paper's Figure 1, for many weeks at once."""
    starts, least = np.empty(weeks.T.shape, dtype=int), np.empty(weeks.T.shape)
    for last, costs in enumerate(_last_segments(weeks, fixed, variable, unchanged)):
        starts[last], least[last] = last + 1 - len(costs) + first_least(costs), costs.min(axis=0)
    return np.where(unchanged * (1 - TIE) > least.T, starts.T, NO_CHANGE)


def _last_segments(
    weeks: Array, fixed: Array, variable: Array, unchanged: Array
) -> Iterator[Array]:
    """Yield the costs up to each period: a row for each recent start, a column for each week."""
    opening, peak = np.zeros((2, *weeks.T.shape))
    unit_price, first, opening[0] = np.zeros((len(fixed), 1)), 0, fixed[0]
    for last, (needed, never) in enumerate(zip(weeks.T.copy(), unchanged.T, strict=True)):
        tried = slice(first, last + 1)
        np.maximum(peak[tried], needed, out=peak[tried])
        unit_price[tried] += variable[last]
        costs = peak[tried] * unit_price[tried]
        costs += opening[tried]
        yield costs
        if last + 1 < len(fixed):  # the next segment opens at the least cost yet, plus its change
            opening[last + 1] = np.minimum(costs.min(axis=0), never) + fixed[last + 1]
            if last % 4 == 0:  # a start that is behind even that can never catch up
                first += int((costs <= opening[last + 1]).any(axis=1).argmax())


def _trace_back(starts: list[int], demand: Array, tariff: Tariff) -> Plan:
    cuts = [len(demand)]
    while cuts[-1] > 0 and starts[cuts[-1] - 1] != NO_CHANGE:
        cuts.append(starts[cuts[-1] - 1])
    levels, edges = np.full(len(demand), tariff.initial_level), np.array(cuts[::-1])
    levels[edges[0] :] = np.maximum.reduceat(demand, edges[:-1]).repeat(edges[1:] - edges[:-1])
    return Plan(levels, tariff)
