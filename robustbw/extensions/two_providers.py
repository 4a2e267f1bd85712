"""M3 with two providers, whose levels add up. Both orders are placed in advance.

The recurrence of `solvers/grid.py` is exact on a grid of pairs of levels. To leave the grid, we
then hold one provider's plan still and solve M3 for the demand that remains, in turn, for as long
as that helps.
"""

from collections.abc import Sequence, Sized
from dataclasses import KW_ONLY, dataclass

import numpy as np

from robustbw._checks import Array, amount, expect, settle
from robustbw.extensions.common import Extension, Solved, check_problem
from robustbw.menu import Multiples, menu_of
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.policy import Contract, Usage
from robustbw.solvers.grid import solve_on_grid
from robustbw.solvers.rounding import cheapest, excess
from robustbw.strategies import RER
from robustbw.strategies.protocol import unless

GRID = 100  # steps up to the highest demand
MAX_WORK = 2 * 10**8  # pairs of levels, times periods
MAX_PAIRS = 4 * 10**6  # in one period, which is about 200 MB
MOST_TURNS = 10


@dataclass(frozen=True, eq=False, repr=False)
class SplitPlan(Solved, Contract):
    """The policy of `TwoProviders`: one plan for each.

    Attributes:
        first: The plan with the first provider.
        second: The plan with the second.
    """

    first: Plan
    second: Plan
    _extra = "a plan for each of two providers"

    def _usage(self, weeks: Scenarios, tariff: Tariff, seed: int) -> Usage:
        first, second = self._under(tariff, self.first), self.second
        return self._in_each_week(
            first.fixed_cost + second.fixed_cost,
            first.variable_cost + second.variable_cost,
            excess(self._demand(weeks), first.levels + second.levels),
        )


@dataclass(frozen=True)
class _Provider:
    tariff: Tariff
    capacity: float

    def best_reply(self, scenarios: Scenarios, other: Plan, recourse: float) -> Plan:
        """Solve M3 for what the other plan leaves. Demand past the capacity is lost anyway."""
        left = np.minimum(excess(scenarios.demand, other.levels), self.capacity)
        return RER(recourse).plan(Scenarios(left, scenarios.probabilities), self.tariff)


@dataclass(frozen=True)
class TwoProviders(Extension):
    """Divide a week between two providers.

    With a `step` it is exact among the multiples of that step. Without one it is a heuristic: it
    solves on a grid of 100 steps, and improves on that with levels of any size. It is then never
    dearer than RER with either provider alone, and gives RER's cost if one capacity is 0.

    It takes up to 2 × 10⁸ for the pairs of levels times the periods. That allows a year of half
    hours with no step, or a week on 750 levels for each provider. It holds at most four million
    pairs at once. With a step finer than that, it tries only the levels that sums and differences
    of demands can reach, and refuses if those are still too many.

    Args:
        second: The second provider's prices. The first's are the tariff that it plans for.
        capacities: The highest level that each sells, or None if it has no limit.
        step: Allow only multiples of this as levels.
        recourse: The price of a missing unit.

    >>> plan = TwoProviders(Tariff(1, 2), step=1).plan(Scenarios([[5, 9, 5]]), Tariff(6, 1))
    >>> plan.first.levels, plan.second.levels
    (array([5., 5., 5.]), array([0., 4., 0.]))
    """

    second: Tariff
    _: KW_ONLY
    capacities: Sequence[float | None] = (None, None)
    step: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        expect("second", self.second, Tariff)
        if self.step is not None:
            settle(self, step=amount)
            menu_of(None, self.step)  # which refuses 0

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> SplitPlan:
        """Return the two plans."""
        check_problem(scenarios, tariff)
        tariffs, recourse = [tariff, self.second], self.recourse
        providers = _providers(tariffs, self.capacities)
        grids = _grids(providers, scenarios, self.step)
        first, second = solve_on_grid(
            scenarios, tariffs, grids, np.full(scenarios.periods, recourse)
        )
        if self.step:
            return SplitPlan(scenarios, tariff, recourse, first, second)
        # Starting from either provider alone guards against a grid that is too coarse.
        unused = [Plan(np.zeros(scenarios.periods), one) for one in tariffs]
        starts = [second, unused[1], providers[1].best_reply(scenarios, unused[0], recourse)]
        found = [_take_turns(scenarios, providers, start, recourse) for start in starts]
        return cheapest(found, lambda plan: plan.objective)

    def __str__(self) -> str:
        return self._named(f"Two providers{unless(None, 'in steps of', self.step)}")


def _providers(tariffs: list[Tariff], capacities: Sequence[float | None]) -> list[_Provider]:
    if not isinstance(capacities, Sized) or len(capacities) != 2:
        raise ValueError(f"capacities is {capacities!r:.60}; it must be a pair, as in (200, None)")
    providers = []
    for index, (tariff, capacity) in enumerate(zip(tariffs, capacities, strict=True)):
        most = np.inf if capacity is None else amount(f"capacities[{index}]", capacity)
        if most < tariff.initial_level:
            raise ValueError(
                f"capacities[{index}] is {most:g}, below its initial level {tariff.initial_level:g}"
            )
        providers.append(_Provider(tariff, most))
    return providers


def _grids(providers: list[_Provider], scenarios: Scenarios, step: float | None) -> list[Array]:
    """Return the levels that each provider may take."""
    peak = float(scenarios.demand.max())
    menu = Multiples(step or peak / GRID or 1)
    useful = [min(peak, provider.capacity) for provider in providers]
    pairs = (useful[0] / menu.step + 2) * (useful[1] / menu.step + 2)
    if pairs * scenarios.periods > MAX_WORK:
        raise _too_large(scenarios, pairs, "a larger step, or a shorter horizon")
    ends = [np.array([0, p.tariff.initial_level, min(peak, p.capacity)]) for p in providers]
    if pairs > MAX_PAIRS:
        wanted = _reachable(menu, scenarios, ends)
    else:
        wanted = [np.arange(0, top, menu.step) for top in useful]
    grids = []
    for provider, values, own_ends in zip(providers, wanted, ends, strict=True):
        levels = menu.around(np.append(values, own_ends))
        levels = levels if step else np.union1d(levels, own_ends)
        grids.append(levels[levels <= provider.capacity])
    if (pairs := len(grids[0]) * len(grids[1])) > 1.1 * MAX_PAIRS:  # `around` adds a few
        raise _too_large(scenarios, pairs)
    return grids


def _reachable(menu: Multiples, scenarios: Scenarios, ends: list[Array]) -> list[Array]:
    """Return the only multiples that each provider needs.

    Once the changes are settled, some best plan is at a corner of its cost. There each level is at
    one of its `ends`, or tops up a level of the other provider to a demand. Each link in such a
    chain takes a period of its own.
    """

    def steps(values: Array) -> Array:
        return np.union1d(np.floor(values / menu.step), np.ceil(values / menu.step))

    demands, counts = steps(scenarios.demand), [steps(values) for values in ends]
    for _ in range(scenarios.periods):
        sizes = sorted([len(demands), *map(len, counts)])
        if sizes[1] * sizes[2] > MAX_PAIRS:
            raise _too_large(scenarios, sizes[1] * sizes[2])
        before = sum(map(len, counts))
        topped_up = [np.subtract.outer(demands, other) for other in counts[::-1]]
        counts = [
            np.union1d(own, new[(new > 0) & (new < own[-1])])
            for own, new in zip(counts, topped_up, strict=True)
        ]
        if sum(map(len, counts)) == before:
            break
    return [menu.step * own for own in counts]


def _too_large(scenarios: Scenarios, pairs: float, advice: str = "a larger step") -> TooLargeError:
    return TooLargeError(
        f"two providers are too large for {scenarios.periods:,} periods on {pairs:,.0f} pairs of "
        f"levels or more; use {advice}"
    )


def _take_turns(
    scenarios: Scenarios, providers: list[_Provider], second: Plan, recourse: float
) -> SplitPlan:
    """Let each provider's plan answer the other's. No turn can raise the bill."""
    before = np.inf
    for _ in range(MOST_TURNS):
        first = providers[0].best_reply(scenarios, second, recourse)
        second = providers[1].best_reply(scenarios, first, recourse)
        plan = SplitPlan(scenarios, providers[0].tariff, recourse, first, second)
        if plan.objective > before * (1 - 1e-5):
            break
        before = plan.objective
    return plan
