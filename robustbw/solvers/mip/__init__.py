"""M1, M2 and M3 handed to HiGHS as mixed-integer programmes, with its answers checked.

These are for teaching and cross-checks: they are thousands of times slower than the dynamic
programmes, and use none of them.

HiGHS takes a millionth for zero, so in the paper's programme a level can move by a millionth of
M without paying for a change. We therefore keep only HiGHS's yes-or-no decisions, work out the
levels and their cost from those, and compare that cost with HiGHS's lower bound. If the two
differ, and the problem is small enough, a programme with no M in it gets the remaining time.
"""

from dataclasses import dataclass
from time import monotonic

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, amounts, expect, per_period, prices
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.solvers.mip.highs import Programme
from robustbw.solvers.mip.problem import Problem
from robustbw.solvers.mip.programmes import candidate_levels, rule_out, with_big_m, without_big_m
from robustbw.solvers.quantiles import required_probability

__all__ = ["Solution", "solve_m1", "solve_m2", "solve_m3"]

MAX_VALUES = 200_000  # scenarios times periods
MAX_WITHOUT_M = 200_000  # scenarios times periods times candidate levels
OPTIMAL_GAP = 1e-9


@dataclass(frozen=True)
class Solution:
    """What HiGHS found.

    Attributes:
        plan: The best plan found. It is always feasible for its model.
        objective: That plan's objective value, which for M3 includes the expected recourse.
        gap: How far that is above HiGHS's lower bound on the optimum, as a share of the objective.
        optimal: Whether the gap is at most a billionth. False if the time limit stopped the search
            first, or if HiGHS's tolerances were too coarse to prove that much.
    """

    plan: Plan
    objective: float
    gap: float
    optimal: bool

    def next_levels(self, seen: Array, held: Array) -> Array:
        """Follow the plan, so that a solution can be scored like any other `Policy`."""
        return self.plan.next_levels(seen, held)


def solve_m1(demand: ArrayLike, tariff: Tariff, *, time_limit: float = 60) -> Solution:
    """Solve M1, at zero gap or until `time_limit` seconds have passed.

    >>> solve_m1([2, 3, 9, 8, 2], Tariff(fixed=4, variable=1)).objective
    38.0
    """
    return _solve(Problem(Scenarios([amounts("demand", demand, 1)]), tariff), time_limit)


def solve_m2(
    scenarios: Scenarios, tariff: Tariff, confidence: float, *, time_limit: float = 60
) -> Solution:
    """Solve M2, at zero gap or until `time_limit` seconds have passed."""
    return _solve(Problem(scenarios, tariff, required=required_probability(confidence)), time_limit)


def solve_m3(
    scenarios: Scenarios, tariff: Tariff, recourse: ArrayLike, *, time_limit: float = 60
) -> Solution:
    """Solve M3, at zero gap or until `time_limit` seconds have passed."""
    periods = expect("scenarios", scenarios, Scenarios).periods
    price = per_period("recourse", prices("recourse", recourse), periods)
    return _solve(Problem(scenarios, tariff, recourse=price), time_limit)


def _solve(problem: Problem, time_limit: float) -> Solution:
    values = expect("scenarios", problem.scenarios, Scenarios).demand.size
    if menu := expect("tariff", problem.tariff, Tariff).menu:
        raise ValueError(f"HiGHS's programmes cannot be solved {menu}; use a strategy")
    if values > MAX_VALUES:
        raise TooLargeError(
            f"demand has {values:,} values and the limit for HiGHS is "
            f"{MAX_VALUES:,}; use robustbw.solve or a strategy"
        )
    search = _Search(problem, amount("time_limit", time_limit))
    search.run(with_big_m(problem, 2 * search.cost or np.inf))
    if search.out_of_time and not search.found:
        raise TooLargeError(f"HiGHS found no plan in {time_limit:g} s; raise time_limit")

    fits = values * len(candidate_levels(problem)) <= MAX_WITHOUT_M
    previous = np.inf
    # A cheaper plan gives a finer unit of money, so it is worth going again while plans improve.
    while fits and search.gap > OPTIMAL_GAP and search.cost < previous and not search.out_of_time:
        previous, dearest = search.cost, 2 * search.cost
        search.run(without_big_m(problem, dearest), dearest)
    return Solution(search.plan, search.cost, search.gap, search.gap <= OPTIMAL_GAP)


class _Search:
    """The best plan so far and a lower bound, over several calls of HiGHS with one deadline."""

    def __init__(self, problem: Problem, seconds: float) -> None:
        self.problem, self.deadline = problem, monotonic() + seconds
        self.all_scenarios = np.full(len(problem.scenarios), True)
        # A plan to fall back on, in case HiGHS fails on the numbers.
        periods = np.arange(problem.scenarios.periods)
        always_once_or_never = periods >= 0, periods == 0, periods < 0
        plans = [problem.plan(changes, self.all_scenarios) for changes in always_once_or_never]
        self.plan = min(plans, key=problem.objective)
        self.bounds: list[float] = []
        self.found = self.out_of_time = False

    @property
    def cost(self) -> float:
        return self.problem.objective(self.plan)

    @property
    def gap(self) -> float:
        cost = self.cost
        # A bound above the cost of a feasible plan is wrong, and proves nothing.
        bound = max((bound for bound in self.bounds if bound <= cost), default=0)
        return (cost - bound) / cost if cost else 0.0

    def run(self, programme: Programme, dearest: float | None = None) -> None:
        """Solve a programme, and again for as long as HiGHS keeps too few of M2's scenarios."""
        scenarios = self.problem.scenarios
        while not self.out_of_time:
            values, bound, self.out_of_time = programme.solve(self.deadline - monotonic(), dearest)
            if not values:
                return
            changes = values["s"].reshape(scenarios.periods, -1).sum(axis=1) > 0.5
            kept = values.get("zeta", self.all_scenarios) > 0.5
            self.plan = min(self.problem.plan(changes, kept), self.plan, key=self.problem.objective)
            self.bounds.append(bound)
            self.found = True
            if self.problem.enough(kept):
                return
            rule_out(programme, scenarios.probabilities, kept)
