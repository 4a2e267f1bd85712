"""M2: the cheapest plan that covers whole scenarios with a given total probability.

Once it is settled which scenarios to cover, M2 is M1 on their maximum. The two solvers here
differ in how many of those M1 problems they need to find the best choice.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from robustbw._checks import Array, expect, fraction
from robustbw.model import TOLERANCE, Plan, Scenarios, Tariff, TooLargeError
from robustbw.solvers.deterministic import solve

MAX_PROBLEMS = 20_000  # M1 problems of a week's length, about a quarter of a minute
HOPELESS = 10**9  # with more subsets than this, only an unusually easy case ever finishes
BRIEF_TRY = 2_000  # M1 problems spent on finding out whether this is such a case


@dataclass(frozen=True)
class ChanceSolution:
    """An optimal plan for M2, and the number of M1 problems it took to prove that."""

    plan: Plan
    problems: int


class Quantiles:
    """Each period's demands, sorted once, so that many quantiles of them come cheaply."""

    def __init__(self, demand: Array) -> None:
        self._order = demand.argsort(axis=0)
        self._sorted = np.take_along_axis(demand, self._order, axis=0)

    def at(self, confidence: float, probabilities: Array) -> Array:
        """Equation (17): in each period, the least level that is enough with `confidence`."""
        count, periods = self._sorted.shape
        if confidence <= 0:
            return np.zeros(periods)
        too_low = (probabilities[self._order].cumsum(axis=0) < confidence).sum(axis=0)
        return np.asarray(self._sorted[np.minimum(too_low, count - 1), np.arange(periods)])


def required_probability(confidence: float) -> float:
    """Return the probability to cover, less the slack that sums of floats need."""
    return fraction("confidence", confidence) * (1 - TOLERANCE)


def branch_and_bound(scenarios: Scenarios, tariff: Tariff, confidence: float) -> ChanceSolution:
    """Solve M2 exactly, skipping choices of scenarios that provably cannot win.

    Raises:
        TooLargeError: If the search reaches its limit before it has proved a plan optimal.

    >>> weeks = Scenarios([[2, 9], [10, 3], [3, 4]])
    >>> branch_and_bound(weeks, Tariff(fixed=1, variable=1), confidence=0.6).plan.levels
    array([3., 9.])
    """
    required = required_probability(confidence)
    demand = expect("scenarios", scenarios, Scenarios).demand
    limit, quantiles = _problem_limit(scenarios, required), Quantiles(demand)
    best, problems = solve(demand.max(axis=0), tariff), 1

    # A node: the peak demand of the scenarios kept so far, the probability still to be found,
    # and the scenarios' probabilities, with 0 for those already kept or dropped.
    nodes = [(np.zeros(scenarios.periods), required, scenarios.probabilities)]
    while nodes:
        kept, missing, undecided = nodes.pop()
        if undecided.sum() < missing:
            continue
        if problems >= limit:
            raise _too_large(scenarios, confidence, f"no proven optimum in {limit:,} M1 problems")
        # Whichever scenarios join the kept ones, each period needs at least their quantile.
        plan = solve(np.maximum(kept, quantiles.at(missing, undecided)), tariff)
        problems += 1
        if plan.cost >= best.cost:
            continue
        shortfall = np.maximum(demand - plan.levels, 0).sum(axis=1) * (undecided > 0)
        if undecided[shortfall == 0].sum() >= missing:
            best = plan  # the bound is itself a valid plan, so nothing below this node beats it
            continue
        # Branch on the scenario that is missed by most: keeping it lifts the bound furthest.
        worst, rest = shortfall.argmax(), undecided.copy()
        rest[worst] = 0
        nodes.append((np.maximum(kept, demand[worst]), missing - undecided[worst], rest))
        nodes.append((kept, missing, rest))  # dropping it is tried first, and usually wins
    return ChanceSolution(best, problems)


def enumerate_subsets(scenarios: Scenarios, tariff: Tariff, confidence: float) -> ChanceSolution:
    """Solve M2 as the paper does: M1 for each minimal set of scenarios that is likely enough.

    Raises:
        TooLargeError: If there are too many such sets.

    >>> weeks = Scenarios([[2, 9], [10, 3], [3, 4]])
    >>> enumerate_subsets(weeks, Tariff(fixed=1, variable=1), confidence=0.6).problems
    3
    """
    required = required_probability(confidence)
    limit = _problem_limit(expect("scenarios", scenarios, Scenarios), required)
    subsets = list(islice(_minimal_subsets(scenarios.probabilities, required), limit + 1))
    if len(subsets) > limit:
        raise _too_large(scenarios, confidence, f"more than {limit:,} sets to enumerate")
    plans = (solve(scenarios.demand[kept].max(axis=0, initial=0), tariff) for kept in subsets)
    return ChanceSolution(min(plans, key=lambda plan: plan.cost), len(subsets))


def _minimal_subsets(probabilities: Array, required: float) -> Iterator[list[int]]:
    # With the likeliest taken first, a set that has only just reached the required probability
    # is minimal: the member that got it there is its least likely one.
    order = np.argsort(-probabilities).tolist()
    remaining = [*probabilities[order][::-1].cumsum()[::-1], 0.0]
    partial: list[tuple[list[int], int, float]] = [([], 0, required)]
    while partial:
        kept, position, missing = partial.pop()
        if missing <= 0:
            yield kept
        elif remaining[position] >= missing:
            scenario = order[position]
            partial.append((kept, position + 1, missing))
            partial.append(([*kept, scenario], position + 1, missing - probabilities[scenario]))


def _problem_limit(scenarios: Scenarios, required: float) -> int:
    droppable = int((np.sort(scenarios.probabilities).cumsum() <= 1 - required).sum())
    limit = BRIEF_TRY if math.comb(len(scenarios), droppable) > HOPELESS else MAX_PROBLEMS
    # A problem's time grows with its periods, and its bound's with the scenarios too.
    size = max(1, scenarios.periods / 336) * max(1, len(scenarios) / 50)
    return max(10, int(limit / size))


def _too_large(scenarios: Scenarios, confidence: float, reason: str) -> TooLargeError:
    return TooLargeError(
        f"CC {confidence:g} is too large for {len(scenarios)} scenarios of {scenarios.periods} "
        f"periods ({reason}); use SCC, which is fast at any size, or fewer scenarios"
    )
