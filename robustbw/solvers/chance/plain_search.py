"""Branch and bound for M2, depth first, with SCC as the bound. The chapter on CC walks through it.

A node has kept some scenarios and dropped others. Its bound takes one M1 problem.
"""

import math

import numpy as np

from robustbw.solvers.chance.question import ChanceSolution, Question
from robustbw.solvers.deterministic import solve_counting
from robustbw.solvers.quantiles import Quantiles
from robustbw.solvers.rounding import TIE

MAX_TRIES = 6 * 10**7  # of a segment's start, in all M1 problems: noisy demand takes many more
FIRST_TRY = 1_000  # M1 problems, if the search is to be brief


def plain_search(question: Question, gap: float, *, brief: bool = False) -> ChanceSolution:
    """Search until the gap is proved or a limit is reached. The bound holds either way."""
    scenarios, tariff = question.scenarios, question.tariff
    limit, most_tries = question.most_problems, question.effort * MAX_TRIES
    if brief:
        limit, most_tries = min(limit, FIRST_TRY), most_tries / 10
    demand, quantiles = scenarios.demand, Quantiles(scenarios.demand)
    best, tries = solve_counting(demand.max(axis=0), tariff)
    problems, least_pruned = 1, math.inf

    # A node: its parent's bound, the peak demand of the scenarios kept so far, the probability
    # still to be found, and the scenarios' probabilities, with 0 for those kept or dropped.
    nodes = [(0.0, np.zeros(scenarios.periods), question.required, scenarios.probabilities)]
    while nodes and problems < limit and tries < most_tries:
        _, kept, missing, undecided = nodes.pop()
        if undecided.sum() < missing:
            continue
        # Whichever scenarios join the kept ones, each period needs at least their quantile.
        plan, work = solve_counting(np.maximum(kept, quantiles.at(missing, undecided)), tariff)
        problems, tries = problems + 1, tries + work
        if plan.cost >= (1 - TIE) * best.cost:
            continue
        if plan.cost >= (1 - gap) * best.cost:
            least_pruned = min(least_pruned, plan.cost)
            continue
        shortfall = np.maximum(demand - plan.levels, 0).sum(axis=1) * (undecided > 0)
        if undecided[shortfall == 0].sum() >= missing:
            best = plan  # the bound is itself a valid plan, so nothing below this node beats it
            continue
        # Branch on the scenario that is missed by most: keeping it lifts the bound furthest.
        worst, rest = (shortfall >= shortfall.max() * (1 - TIE)).argmax(), undecided.copy()
        rest[worst] = 0
        nodes.append((plan.cost, np.maximum(kept, demand[worst]), missing - undecided[worst], rest))
        nodes.append((plan.cost, kept, missing, rest))  # dropping is tried first, and usually wins
    unvisited = [bound for bound, _, missing, undecided in nodes if undecided.sum() >= missing]
    return question.solution(best, min([least_pruned, *unvisited]), problems)
