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
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError, check_size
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
    demand = expect("scenarios", problem.scenarios, Scenarios).demand
    if menu := expect("tariff", problem.tariff, Tariff).menu:
        raise ValueError(f"HiGHS's programmes cannot be solved {menu}; use a strategy")
    check_size("HiGHS", demand, MAX_VALUES, MAX_VALUES, "use robustbw.solve or a strategy")
    deadline = monotonic() + amount("time_limit", time_limit)
    # A plan to fall back on, in case HiGHS fails on the numbers: change always, once or never.
    periods, everyone = np.arange(problem.scenarios.periods), np.full(len(problem.scenarios), True)
    plans = [problem.plan(when, everyone) for when in (periods >= 0, periods == 0, periods < 0)]
    cost, bounds = min(map(problem.objective, plans)), list[float]()
    programme = with_big_m(problem, 2 * cost or np.inf)
    previous, fits = np.inf, demand.size * len(candidate_levels(problem)) <= MAX_WITHOUT_M
    while True:
        out_of_time = programme.solve(deadline - monotonic()) == "stopped"
        if programme.has_solution:
            chosen = {name: programme.values[at] for name, at in programme.columns.items()}
            changes = chosen["s"].reshape(len(periods), -1).sum(axis=1) > 0.5
            kept = chosen.get("zeta", everyone) > 0.5
            plans.insert(0, problem.plan(changes, kept))
            bounds.append(programme.lower_bound)
            if not (out_of_time or problem.enough(kept)):
                rule_out(programme, problem.scenarios.probabilities, kept)
                continue
        if out_of_time and not bounds:
            raise TooLargeError(f"HiGHS found no plan in {time_limit:g} s; raise time_limit")
        cost = problem.objective(best := min(plans, key=problem.objective))
        # A bound above the cost of a feasible plan is wrong, and proves nothing.
        gap = (cost - max((bound for bound in bounds if bound <= cost), default=0)) / (cost or 1)
        # A cheaper plan gives a finer unit of money, so it is worth going on while plans improve.
        if out_of_time or not fits or gap <= OPTIMAL_GAP or cost >= previous:
            return Solution(best, cost, gap, gap <= OPTIMAL_GAP)
        previous, programme = cost, without_big_m(problem, 2 * cost)
