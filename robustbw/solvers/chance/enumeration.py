"""M2 by the paper's method: try every choice of scenarios."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from robustbw._checks import Array
from robustbw.solvers.chance.question import ChanceSolution, Question
from robustbw.solvers.deterministic import solve_counting
from robustbw.solvers.rounding import TIE

MAX_TRIES = 10**9  # it knows at the outset whether it will finish, so it may outlast a search


def try_every_subset(question: Question) -> ChanceSolution:
    """Solve M1 for each minimal set of scenarios that is likely enough."""
    scenarios, tariff, limit = question.scenarios, question.tariff, question.most_problems
    subsets = list(islice(_minimal_subsets(scenarios.probabilities, question.required), limit + 1))
    if len(subsets) > limit:
        raise question.too_large(f"more than {limit:,} sets to enumerate")
    peaks = (scenarios.demand[kept].max(axis=0, initial=0) for kept in subsets)
    best, tries = solve_counting(next(peaks), tariff)
    if tries * len(subsets) > question.effort * MAX_TRIES:
        raise question.too_large(f"{len(subsets):,} sets to enumerate, each with long segments")
    for plan, _ in (solve_counting(peak, tariff) for peak in peaks):
        best = plan if plan.cost < best.cost * (1 - TIE) else best
    return question.solution(best, best.cost, len(subsets))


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
