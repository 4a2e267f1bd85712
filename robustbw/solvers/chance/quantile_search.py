"""Branch and bound for M2, depth first, with the quantile bound, which is SCC's cost.

A node has kept some scenarios and dropped others. The chapter on CC walks through it.
"""

import math

import numpy as np

from robustbw.solvers.chance.problem import ChanceProblem, ChanceSolution
from robustbw.solvers.deterministic import solve_counting
from robustbw.solvers.quantiles import Quantiles
from robustbw.solvers.rounding import TIE

MAX_TRIES = 6 * 10**7  # of a segment's start, in all M1 problems: noisy demand takes many more
BRIEF_PROBLEMS = 1_000  # M1 problems, if the other search has a turn too


def search(problem: ChanceProblem, gap: float, brief: bool = False) -> ChanceSolution:
    """Search until the gap is proved or a limit is reached. The bound holds either way."""
    demand, tariff, quantiles = problem.demand, problem.tariff, Quantiles(problem.demand)
    most_problems, most_tries = problem.most_problems, MAX_TRIES
    if brief:
        most_problems, most_tries = min(most_problems, BRIEF_PROBLEMS), MAX_TRIES // 10
    best, tries = solve_counting(demand.max(axis=0), tariff)
    problems, least_pruned = 1, math.inf

    # A node: its parent's bound, the peak demand of the scenarios kept so far, the probability
    # still to be found, and the scenarios' probabilities, with 0 for those kept or dropped.
    nodes = [(0.0, np.zeros(demand.shape[1]), problem.required, problem.probabilities)]
    while nodes and problems < most_problems and tries < most_tries:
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
    return problem.solution(best, min([least_pruned, *unvisited]), problems)
