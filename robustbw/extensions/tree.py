"""A multi-stage programme on a scenario tree, solved exactly by working backwards.

The scenarios of one branch cannot be told apart yet, so they share their levels. Let W_t(r) be the
least expected cost of a branch from period t on, if the level in force is r, and let g_t(r) be the
expected cost of period t at that level. You either keep the level or change it:

    W_t(r) = min(g_t(r) + W_{t+1}(r),  fixed_t + min over r' of (g_t(r') + W_{t+1}(r')))

Where a branch forks, W is the mean of its children's. The cost of a stretch of the tree at one
level is convex in that level, and bends only at demands. So only demands, 0 and the initial level
need be tried.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, Indices, amounts, whole_number
from robustbw.extensions.common import Extension, Solved
from robustbw.model import TOLERANCE, Plan, Scenarios, Tariff, TooLargeError
from robustbw.policy import follow
from robustbw.solvers.grid import expected_shortfalls, keep_or_change
from robustbw.solvers.recourse import MAX_WORK

MAX_FORKS = 500  # every branch looks at all the later ones
MAX_PERIODS = 1_000_000  # in all the branches together


@dataclass(eq=False)
class _Branch:
    """The periods from `start` to `stop`, for the scenarios that look alike up to `start`."""

    start: int
    stop: int
    members: Indices  # its scenarios
    chance: float  # of this branch, given its parent
    threshold: float = np.inf  # a week with more traffic up to `stop` goes to the second child
    children: list["_Branch"] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)


@dataclass(frozen=True, eq=False, repr=False)
class TreePlan(Solved):
    """The policy of a `Tree`: a level for each period of each branch."""

    _branches: list[_Branch]  # each before its children

    @property
    def leaves(self) -> int:
        """The number of branches at the end of the week."""
        return sum(not branch.children for branch in self._branches)

    def next_levels(self, seen: Array, held: Array) -> list[float]:
        """Find the branch that the week has taken so far, and return the rest of its levels."""
        branch, so_far = self._branches[0], seen.cumsum()
        while branch.children and branch.stop <= len(seen):
            branch = branch.children[int(so_far[branch.stop - 1] > branch.threshold)]
        return branch.levels[len(seen) - branch.start :]

    def follow(self, week: ArrayLike) -> Plan:
        """Return the plan that is carried out in a week, which need not be a scenario."""
        (demand,) = self._demand(Scenarios([amounts("week", week, 1)]))
        return follow(self, demand, self._tariff)


@dataclass(frozen=True)
class Tree(Extension):
    """Split the scenarios into a tree, and find the best policy on it. Exact for that tree.

    At a fork, each branch splits into the quieter and the busier half of its scenarios, by their
    total traffic so far. Scenarios whose totals agree to nine digits stay together. With no fork,
    this is RER.

    It takes up to 500 forks, a million periods in all the branches together, and 10⁹ for those
    periods times the distinct demands. That allows about 400 weeks with a fork at every midnight.

    Args:
        forks: After how many periods of the week the tree forks, in increasing order.
        recourse: The price of a missing unit. By default, ten times the variable cost.

    >>> weeks = Scenarios([[2, 2], [6, 6]])  # the first period gives the second away
    >>> Tree([1], recourse=3).plan(weeks, Tariff(fixed=1, variable=1)).follow([2, 2]).levels
    array([6., 2.])
    """

    forks: Sequence[int]

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.ndim(self.forks) != 1:
            raise ValueError(
                f"forks is {self.forks!r:.60}; it must be a list of periods, such as [48, 96]"
            )
        forks = tuple(whole_number(f"forks[{i}]", fork, 1) for i, fork in enumerate(self.forks))
        object.__setattr__(self, "forks", forks)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> TreePlan:
        """Return the best policy. Under `Replan`, forks that are past are left out."""
        recourse = self._recourse_prices(scenarios, tariff)
        forks, end = list(self.forks), tariff.elapsed + scenarios.periods
        if (np.diff([*forks, end]) <= 0).any():
            raise ValueError(f"forks is {forks!r:.60}; they must increase, and be below {end}")
        if len(forks) > MAX_FORKS:
            raise TooLargeError(f"there are {len(forks):,} forks, and the limit is {MAX_FORKS}")
        ahead = np.array(forks, dtype=int) - tariff.elapsed
        levels = np.union1d(
            scenarios.demand[scenarios.probabilities > 0], [0, tariff.initial_level]
        )
        if tariff.menu:
            levels = tariff.menu.around(levels)
        branches = _grow(scenarios, ahead[ahead > 0], len(levels))
        _choose_levels(branches, scenarios, tariff, recourse, levels)
        return TreePlan(scenarios, tariff, recourse, branches)

    def __str__(self) -> str:
        return self._named(f"Tree at {', '.join(map(str, self.forks)) or 'no fork'}")


def _grow(scenarios: Scenarios, forks: Indices, levels: int) -> list[_Branch]:
    """Split the scenarios, depth first. Stop as soon as the tree is sure to be too large."""
    totals, end = scenarios.demand.cumsum(axis=1)[:, forks - 1], scenarios.periods
    waiting = [_Branch(0, end, np.flatnonzero(scenarios.probabilities), 1)]
    branches, periods = [], end
    while waiting:
        if periods > min(MAX_PERIODS, MAX_WORK / levels):
            raise TooLargeError(
                f"the tree is too large, with {periods:,} periods or more in its branches "
                f"and {levels:,} distinct demands; use fewer forks or scenarios, or Replan"
            )
        branches.append(branch := waiting.pop())
        own, chances = totals[branch.members], scenarios.probabilities[branch.members]
        chances = chances / chances.sum()
        # A branch runs until a fork can tell its scenarios apart.
        differ = own.min(axis=0) < own.max(axis=0) * (1 - TOLERANCE)
        for fork in np.flatnonzero(differ & (forks > branch.start)):
            if (threshold := _even_split(own[:, fork], chances)) < np.inf:
                branch.threshold, branch.stop = threshold, int(forks[fork])
                branch.children = [
                    _Branch(branch.stop, end, branch.members[half], float(chances[half].sum()))
                    for half in (own[:, fork] <= threshold, own[:, fork] > threshold)
                ]
                waiting, periods = waiting + branch.children, periods + end - branch.stop
                break
    return branches


def _even_split(totals: Array, probabilities: Array) -> float:
    """Return the point between two totals that comes nearest to halving the probability.

    Equal totals can differ by rounding, and so can a total that is just halfway. Neither may
    decide a week's branch, which would then depend on the unit.
    """
    order = totals.argsort()
    low, high = totals[order[:-1]], totals[order[1:]]
    (gaps,) = np.nonzero(low < high * (1 - TOLERANCE))
    if len(gaps) == 0:
        return np.inf
    below = probabilities[order].cumsum()[gaps]
    gap = gaps[abs(below - 0.5).round(12).argmin()]
    return float((low[gap] + high[gap]) / 2 * (1 + TOLERANCE / 4))


def _choose_levels(
    branches: list[_Branch], scenarios: Scenarios, tariff: Tariff, recourse: Array, levels: Array
) -> None:
    """Work the recurrence from the leaves to the root, and then write down each branch's levels."""
    fixed, variable = tariff.per_period(scenarios.periods)
    values: dict[_Branch, Array] = {}  # W at the start of a branch, until its parent has used it
    decisions = {}
    for branch in reversed(branches):
        value = np.zeros(len(levels)) + sum(one.chance * values.pop(one) for one in branch.children)
        demand = scenarios.demand[branch.members, branch.start : branch.stop]
        chances = scenarios.probabilities[branch.members]
        shortfalls = expected_shortfalls(demand[:, ::-1], chances / chances.sum(), levels)
        for t, shortfall in zip(range(branch.start, branch.stop)[::-1], shortfalls, strict=True):
            value += variable[t] * levels + recourse[t] * shortfall
            value, decisions[branch, t] = keep_or_change(value, fixed[t])
        values[branch] = value

    # The index of the level in force as a branch starts. None if that level is off the menu.
    (initial,) = np.nonzero(levels == tariff.initial_level)
    in_force = {branches[0]: int(initial[0]) if initial.size else None}
    for branch in branches:
        level = in_force[branch]
        for t in range(branch.start, branch.stop):
            if level is None or decisions[branch, t].changes(level):
                level = int(decisions[branch, t].best)
            branch.levels.append(float(levels[level]))
        in_force |= dict.fromkeys(branch.children, level)
