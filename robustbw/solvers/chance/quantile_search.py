"""Branch and bound for M2 with the quantile bound, which is SCC's cost.

A node has kept some scenarios and dropped others. The chapter on CC walks through it, one node at
a time. Here every node decides the scenarios in the same order. That takes more bounds, but NumPy
can work out a whole batch of them together, which more than makes up for it.
"""

import numpy as np

from robustbw.solvers.chance.problem import ChanceProblem, ChanceSolution
from robustbw.solvers.deterministic import costs_counting, solve, solve_counting
from robustbw.solvers.quantiles import Quantiles
from robustbw.solvers.rounding import TIE, first_least

MAX_TRIES = 6 * 10**7  # of a segment's start, in all M1 problems: noisy demand takes many more
BATCH = 128  # nodes: fewer than this are sooner branched on than bounded
BATCH_OVERHEAD = 5_000  # tries that take as long as making a batch


def search(problem: ChanceProblem, gap: float, brief: bool = False) -> ChanceSolution:
    """Search until the gap is proved or a limit is reached. The bound holds either way."""
    demand, chances, tariff = problem.demand, problem.probabilities, problem.tariff
    quantiles, most_tries = Quantiles(demand), MAX_TRIES // 10 if brief else MAX_TRIES
    root, tries = solve_counting(quantiles.at(problem.required, chances), tariff)
    # Decide first on the scenarios that are missed by most: keeping one lifts the bound furthest.
    shortfall = np.maximum(demand - root.levels, 0).sum(axis=1)
    order = np.argsort(-np.round(shortfall / (shortfall.max() or 1), 9), kind="stable")
    rank, rest = order.argsort(), np.append(chances[order][::-1].cumsum()[::-1], 0)
    # The first valid plan drops as many of them as it may.
    best = solve(demand[rest[rank + 1] < problem.required].max(axis=0, initial=0), tariff)
    problems, least_pruned, tries = 2, np.inf, tries + demand.size // 30
    size = np.clip(most_tries // (4 * tries), 2, BATCH)  # no one batch may use up the limit

    # A batch: its least bound, and how many scenarios it has decided. Then for each of its nodes,
    # the peak demand of the scenarios kept so far, and the probability still to be found.
    batches = [(root.cost, 0, np.zeros((1, demand.shape[1])), np.array([problem.required]))]
    while batches and tries < most_tries:
        bound, decided, kept, missing = batches.pop()
        if bound >= (1 - max(gap, TIE)) * best.cost:
            least_pruned = min(least_pruned, bound)
            continue
        while len(missing) < size and decided < len(order):
            scenario, decided = order[decided], decided + 1
            drop, keep = rest[decided] >= missing, missing > 0
            kept = np.vstack([kept[drop], np.maximum(kept[keep], demand[scenario])])
            missing = np.append(missing[drop], missing[keep] - chances[scenario])
        # Whichever scenarios join the kept ones, each period needs at least their quantile.
        amounts, which = np.unique(missing, return_inverse=True)
        levels = quantiles.at_each(amounts, chances * (rank >= decided)) * (amounts > 0)[:, None]
        needs = np.maximum(kept, levels[which])
        costs, work = costs_counting(needs, tariff)
        problems += len(costs)
        tries += work + BATCH_OVERHEAD + demand.size * (len(amounts) + 3) // 100  # for quantiles
        # Where no more need be kept, or none can be dropped, the bound is itself a valid plan.
        least_likely = chances[order[decided:]].min(initial=1)
        is_plan = (missing <= 0) | (rest[decided] - least_likely < missing)
        winner = first_least(np.where(is_plan, costs, np.inf))
        if is_plan[winner] and costs[winner] < (1 - TIE) * best.cost:
            best = solve(needs[winner], tariff)
        alive = np.flatnonzero(~is_plan & (costs < (1 - TIE) * best.cost))
        alive = alive[costs[alive].argsort(kind="stable")]
        for first in reversed(range(0, len(alive), size - 1)):  # the cheapest go next
            part = alive[first : first + size - 1]
            batches.append((costs[part[0]], decided, kept[part], missing[part]))
    bound = min([least_pruned, *(batch[0] for batch in batches)])
    return problem.solution(best, best.cost if bound >= (1 - TIE) * best.cost else bound, problems)
