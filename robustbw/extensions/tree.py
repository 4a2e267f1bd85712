"""A multi-stage programme on a scenario tree, solved exactly by working backwards.

The scenarios of one branch cannot be told apart yet, so they share their levels. Let W_t(r) be the
least expected cost of a branch from period t on, if the level in force is r, and let g_t(r) be the
expected cost of period t at that level. You either keep the level or change it:

    W_t(r) = min(g_t(r) + W_{t+1}(r),  fixed_t + min over r' of (g_t(r') + W_{t+1}(r')))

Where a branch forks, W is the mean of its children's. The cost of a stretch of the tree at one
level is convex in that level, and bends only at demands. So only demands, 0 and the initial level
need be tried.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, Indices, amounts, whole_number
from robustbw.extensions.common import Extension, Solved
from robustbw.model import TOLERANCE, Plan, Scenarios, Tariff, TooLargeError
from robustbw.policy import follow
from robustbw.solvers.grid import Decision, expected_shortfalls, keep_or_change
from robustbw.solvers.recourse import MAX_WORK

MAX_FORKS = 500  # each is a level of recursion
MAX_PERIODS = 1_000_000  # in all the branches together


@dataclass
class _Branch:
    """The periods from `start` to `stop`, for the scenarios that look alike up to `start`."""

    start: int
    stop: int
    members: Indices  # its scenarios
    chance: float  # of this branch, given its parent
    threshold: float = np.inf  # a week with more traffic up to `stop` goes to the second child
    children: list["_Branch"] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)

    def walk(self) -> Iterator["_Branch"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True, eq=False, repr=False)
class TreePlan(Solved):
    """The policy of a `Tree`: a level for each period of each branch."""

    _root: _Branch

    @property
    def leaves(self) -> int:
        """The number of branches at the end of the week."""
        return sum(not branch.children for branch in self._root.walk())

    def next_levels(self, seen: Array, held: Array) -> list[float]:
        """Find the branch that the week has taken so far, and return the rest of its levels."""
        branch, so_far = self._root, seen.cumsum()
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
        possible = scenarios.probabilities > 0
        levels = np.union1d(scenarios.demand[possible], [0, tariff.initial_level])
        if tariff.menu:
            levels = tariff.menu.around(levels)
        root = _Grower(scenarios, ahead[ahead > 0], len(levels)).grow(possible.nonzero()[0], 0, 1)
        search = _Search(scenarios, levels, *tariff.per_period(scenarios.periods), recourse)
        search.backwards(root)
        (in_force,) = np.nonzero(levels == tariff.initial_level)
        search.forwards(root, int(in_force[0]) if in_force.size else None)
        return TreePlan(scenarios, tariff, recourse, root)

    def __str__(self) -> str:
        return self._named(f"Tree at {', '.join(map(str, self.forks)) or 'no fork'}")


class _Grower:
    """Splits the scenarios, and stops as soon as the tree is sure to be too large."""

    def __init__(self, scenarios: Scenarios, forks: Indices, levels: int) -> None:
        self._scenarios, self._forks, self._levels = scenarios, forks, levels
        self._totals = scenarios.demand.cumsum(axis=1)[:, forks - 1]
        self._periods = 0
        self._add_leaf(0)

    def grow(self, members: Indices, start: int, chance: float) -> _Branch:
        """Make a branch of some scenarios, which runs until a fork can tell them apart."""
        branch = _Branch(start, self._scenarios.periods, members, chance)
        chances = self._scenarios.probabilities[members]
        chances = chances / chances.sum()
        for fork in self._forks_that_may_split(members, start):
            so_far = self._totals[members, fork]
            branch.threshold = _even_split(so_far, chances)
            if branch.threshold < np.inf:
                branch.stop = int(self._forks[fork])
                self._add_leaf(branch.stop)
                for half in (so_far <= branch.threshold, so_far > branch.threshold):
                    child = self.grow(members[half], branch.stop, float(chances[half].sum()))
                    branch.children.append(child)
                break
        return branch

    def _forks_that_may_split(self, members: Indices, start: int) -> Indices:
        later = self._forks.searchsorted(start, side="right")
        totals = self._totals[members, later:]
        return later + np.flatnonzero(totals.min(axis=0) < totals.max(axis=0) * (1 - TOLERANCE))

    def _add_leaf(self, start: int) -> None:
        """Count one more path, from `start` to the end of the week."""
        self._periods += self._scenarios.periods - start
        if self._periods > min(MAX_PERIODS, MAX_WORK / self._levels):
            raise TooLargeError(
                f"the tree is too large, with {self._periods:,} periods or more in its branches "
                f"and {self._levels:,} distinct demands; use fewer forks or scenarios, or Replan"
            )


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


@dataclass
class _Search:
    """The recurrence. For each branch and period it notes which levels to keep, and the best."""

    scenarios: Scenarios
    levels: Array
    fixed: Array
    variable: Array
    recourse: Array
    decisions: dict[tuple[int, int], Decision] = field(default_factory=dict)

    def backwards(self, branch: _Branch) -> Array:
        """Return W at the start of a branch."""
        value = np.zeros(len(self.levels))
        for child in branch.children:
            value += child.chance * self.backwards(child)
        periods = range(branch.stop - 1, branch.start - 1, -1)
        demand = self.scenarios.demand[branch.members, branch.start : branch.stop]
        chances = self.scenarios.probabilities[branch.members]
        reversed_weeks = Scenarios(demand[:, ::-1], chances / chances.sum())
        shortfalls = expected_shortfalls(reversed_weeks, self.levels)
        for t, shortfall in zip(periods, shortfalls, strict=True):
            value += self.variable[t] * self.levels + self.recourse[t] * shortfall
            value, self.decisions[id(branch), t] = keep_or_change(value, self.fixed[t])
        return value

    def forwards(self, branch: _Branch, level: int | None) -> None:
        """Write down the levels, from the index of the one in force: None if it is off the menu."""
        for t in range(branch.start, branch.stop):
            decision = self.decisions[id(branch), t]
            if level is None or decision.changes(level):
                level = int(decision.best)
            branch.levels.append(float(self.levels[level]))
        for child in branch.children:
            self.forwards(child, level)
