"""M2: the cheapest plan that covers whole scenarios with a given total probability.

Once it is settled which scenarios to cover, M2 is M1 on their maximum. The paper tries every
choice. Branch and bound skips whole families of choices, by one of two bounds:

- `quantile_search.py` has the chapter's bound, which takes one M1 problem and fits any size.
- `lagrangian_search.py` takes several for each bound, but needs far fewer bounds. Read
  `segments.py` and `lagrangian.py` before it.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from robustbw._checks import Array, fraction
from robustbw.model import Scenarios, Tariff
from robustbw.solvers.chance import lagrangian_search, quantile_search
from robustbw.solvers.chance.problem import ChanceProblem, ChanceSolution
from robustbw.solvers.deterministic import solve_counting
from robustbw.solvers.rounding import TIE
from robustbw.week import PERIODS

# The fewer scenarios are kept, the more each lifts the quantile bound, and the less prices add.
LOW_CONFIDENCE = 0.3  # up to here, the quantile bound is at least as good at proving an optimum
FEW_SUBSETS = 200_000  # its search usually gets through these before prices have paid off
HOPELESS = 10**9  # with more subsets than this, only an unusually easy case ever finishes
MAX_PROBLEMS = 20_000  # M1 problems of a week's length, in the enumeration
MAX_TRIES = 10**9  # the enumeration knows at the outset whether it will finish, so it may take long


def branch_and_bound(
    scenarios: Scenarios, tariff: Tariff, confidence: float, gap: float = 0
) -> ChanceSolution:
    """Solve M2, skipping choices of scenarios that provably cannot win. Exact, if `gap` is 0.

    With a gap, it stops once ``plan.lower_bound >= (1 - gap) * plan.cost``.

    Raises:
        TooLargeError: If the search reaches its limit first. The message names the gap proved.

    >>> weeks = Scenarios([[2, 9], [10, 3], [3, 4]])
    >>> branch_and_bound(weeks, Tariff(fixed=1, variable=1), confidence=0.6).plan.levels
    array([3., 9.])
    """
    problem, gap, found = ChanceProblem(scenarios, tariff, confidence), fraction("gap", gap), None
    prices_pay = gap or confidence > LOW_CONFIDENCE
    if prices_pay and problem.subsets <= FEW_SUBSETS:
        found = quantile_search.search(problem, 0, brief=True)
    if found is None or _proven_gap(found) > gap:
        other = lagrangian_search.search(problem, gap) if prices_pay else None
        other = other or quantile_search.search(problem, gap, brief=problem.subsets > HOPELESS)
        found = min(found or other, other, key=_proven_gap)
    if _proven_gap(found) <= gap:
        return found
    proved = math.ceil(10_000 * _proven_gap(found)) / 10_000  # never claim more than was proved
    reason = f"the search reached its limit at a proven gap of {proved:.2%}"
    if gap:
        raise problem.too_large(f"{reason}, not {100 * gap:g}%", f"allow gap={proved:g}")
    raise problem.too_large(reason, "allow a gap such as gap=0.02")


def _proven_gap(found: ChanceSolution) -> float:
    return (found.plan.cost - found.plan.lower_bound) / (found.plan.cost or 1)


def enumerate_subsets(scenarios: Scenarios, tariff: Tariff, confidence: float) -> ChanceSolution:
    """Solve M2 as the paper does: M1 for each minimal set of scenarios that is likely enough.

    Raises:
        TooLargeError: If there are too many such sets.

    >>> weeks = Scenarios([[2, 9], [10, 3], [3, 4]])
    >>> enumerate_subsets(weeks, Tariff(fixed=1, variable=1), confidence=0.6).problems
    3
    """
    problem = ChanceProblem(scenarios, tariff, confidence)
    count, periods = problem.demand.shape  # each problem takes longer with more of either
    most = MAX_PROBLEMS // 10 if problem.subsets > HOPELESS else MAX_PROBLEMS
    limit = max(10, int(most / (max(1, periods / PERIODS) * max(1, count / 50))))
    subsets = list(islice(_minimal_subsets(problem.probabilities, problem.required), limit + 1))
    if len(subsets) > limit:
        raise problem.too_large(f"more than {limit:,} sets to enumerate")
    peaks = (problem.demand[kept].max(axis=0, initial=0) for kept in subsets)
    best, tries = solve_counting(next(peaks), problem.tariff)
    if tries * len(subsets) > MAX_TRIES:
        raise problem.too_large(f"{len(subsets):,} sets to enumerate, each with long segments")
    for plan, _ in (solve_counting(peak, problem.tariff) for peak in peaks):
        best = plan if plan.cost < best.cost * (1 - TIE) else best
    return problem.solution(best, best.cost, len(subsets))


def _minimal_subsets(probabilities: Array, required: float) -> Iterator[list[int]]:
    # With the likeliest taken first, a set that has only just reached the required probability
    # is minimal: the member that got it there is its least likely one.
    order = np.argsort(-probabilities).tolist()
    remaining = [*probabilities[order][::-1].cumsum()[::-1], 0.0]
    kept: list[int] = []  # one list for all, or deep in the search each would hold a copy
    partial = [(0, 0, required)]
    while partial:
        size, position, missing = partial.pop()
        del kept[size:]
        if missing <= 0:
            yield kept.copy()
        elif remaining[position] >= missing:
            scenario = order[position]
            kept.append(scenario)
            partial.append((size, position + 1, missing))
            partial.append((size + 1, position + 1, missing - probabilities[scenario]))
