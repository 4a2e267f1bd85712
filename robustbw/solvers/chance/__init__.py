"""M2: the cheapest plan that covers whole scenarios with a given total probability.

Once it is settled which scenarios to cover, M2 is M1 on their maximum. This file picks one of
four ways to settle it:

- `enumeration.py` tries every choice, as the paper does.
- `plain_search.py` skips whole families of choices, by a bound that takes one M1 problem.
- `priced_search.py` takes several for each bound, but needs far fewer bounds. Read its parts in
  the order `segments.py`, `options.py`, `lagrangian.py`, `swaps.py`.
- `layers.py` works out many plain bounds at once, which is quickest at the paper's size.
"""

import math
from collections.abc import Callable

import numpy as np

from robustbw._checks import fraction
from robustbw.model import Plan, Scenarios, Tariff, check_types
from robustbw.solvers.chance.enumeration import try_every_subset
from robustbw.solvers.chance.layers import search_by_layers
from robustbw.solvers.chance.plain_search import plain_search
from robustbw.solvers.chance.priced_search import priced_search
from robustbw.solvers.chance.question import ChanceSolution, Question
from robustbw.solvers.deterministic import check_horizon, rounded_problem, solve

# The fewer scenarios are kept, the more each lifts the plain bound, and the less prices add to it.
LOW_CONFIDENCE = 0.3  # up to here, the plain search is at least as good at proving an optimum
MIDDLING_CONFIDENCE = 0.65
# With no more subsets than this, the plain search may well finish before prices have paid off.
FEW_SUBSETS, FEW_SUBSETS_IF_MIDDLING = 4_000, 200_000


def solve_chance(
    scenarios: Scenarios, tariff: Tariff, confidence: float, gap: float
) -> ChanceSolution:
    """Return the plan of `branch_and_bound`, by way of layers where those suit the problem."""

    def quickest(question: Question) -> ChanceSolution:
        return (None if gap else search_by_layers(question)) or prove(question, gap)

    return _answer(scenarios, tariff, confidence, quickest)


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
    confidence, gap = fraction("confidence", confidence), fraction("gap", gap)
    return _answer(scenarios, tariff, confidence, lambda question: prove(question, gap))


def enumerate_subsets(scenarios: Scenarios, tariff: Tariff, confidence: float) -> ChanceSolution:
    """Solve M2 as the paper does: M1 for each minimal set of scenarios that is likely enough.

    Raises:
        TooLargeError: If there are too many such sets.

    >>> weeks = Scenarios([[2, 9], [10, 3], [3, 4]])
    >>> enumerate_subsets(weeks, Tariff(fixed=1, variable=1), confidence=0.6).problems
    3
    """
    return _answer(scenarios, tariff, fraction("confidence", confidence), try_every_subset)


def _answer(
    scenarios: Scenarios,
    tariff: Tariff,
    confidence: float,
    method: Callable[[Question], ChanceSolution],
) -> ChanceSolution:
    """Put the question to a method. On a menu, covered means covered as far as the top level."""
    check_types(scenarios, tariff)
    check_horizon(scenarios.periods)
    question = Question(scenarios, tariff, confidence)
    if not tariff.menu:
        return method(question)
    if confidence == 0:  # nothing need be covered, but 0 may not be on the menu
        plan = solve(np.zeros(scenarios.periods), tariff)
        return question.solution(plan, plan.cost, 1)
    demand, no_menu = rounded_problem(tariff.menu, scenarios.demand, tariff)
    found = method(Question(Scenarios(demand, scenarios.probabilities), no_menu, confidence))
    plan, unproven = Plan(found.plan.levels, tariff), found.plan.cost - found.plan.lower_bound
    return question.solution(plan, plan.cost - unproven, found.problems)


def prove(question: Question, gap: float) -> ChanceSolution:
    """Search with the bound that suits the question, and refuse unless that proves the gap."""
    few = FEW_SUBSETS if question.required > MIDDLING_CONFIDENCE else FEW_SUBSETS_IF_MIDDLING
    found = None
    if gap or question.required > LOW_CONFIDENCE:
        if question.subsets <= few:
            found = plain_search(question, 0, brief=True)
        if not (found and _is_within(gap, found)):
            found = priced_search(question, gap)
    found = found or plain_search(question, gap)
    if _is_within(gap, found):
        return found
    # Rounded up, so that the message never claims more than was proved.
    proved = math.ceil(10_000 * (1 - found.plan.lower_bound / found.plan.cost)) / 10_000
    reason = f"the search reached its limit at a proven gap of {proved:.2%}"
    if gap:
        raise question.too_large(f"{reason}, not {100 * gap:g}%", f"allow gap={proved:g}")
    raise question.too_large(reason, "allow a gap such as gap=0.02")


def _is_within(gap: float, found: ChanceSolution) -> bool:
    return found.plan.lower_bound >= (1 - gap) * found.plan.cost
