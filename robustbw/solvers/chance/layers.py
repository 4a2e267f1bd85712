"""M2 for a few equally likely scenarios: the plain search, a whole layer of its tree at a time.

Put the scenarios in some order. A node of layer j has chosen the first j to drop, and so has kept
all others before the last of them. Its bound is that of `plain_search.py`: each period may miss
whichever of the later scenarios it likes. This takes more bounds than a search that goes depth
first, but NumPy works out a layer's bounds together, which more than makes up for it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robustbw._checks import Array
from robustbw.model import Scenarios, Tariff
from robustbw.solvers.chance.question import ChanceSolution, Question
from robustbw.solvers.chance.swaps import swap
from robustbw.solvers.deterministic import costs_to_compare, solve

MAX_SUBSETS, MAX_SCENARIOS, MAX_PERIODS = 5_000, 50, 400  # past these, others may be quicker
FEW_NODES = 30  # so few are sooner branched on than bounded
CLOSE = 1 + 1e-9  # times the least cost: a choice that costs no more may be tied with it


class _Node(NamedTuple):
    decided: int  # the scenarios before this one are kept or dropped
    peak: Array  # of those that are kept


def search_by_layers(question: Question) -> ChanceSolution | None:
    """Solve M2 exactly. None if this search does not suit, or if there is a tie to break."""
    scenarios, tariff, drops = question.scenarios, question.tariff, question.droppable
    if not _suits(question):
        return None
    demand, rival = _first_guess(scenarios.demand, tariff, drops)
    # For each number of decided scenarios: the others' demands from the highest down, and then 0.
    with_zeros = np.vstack([demand, np.zeros(scenarios.periods)])
    ranked = [np.sort(with_zeros[at:], axis=0)[::-1] for at in range(len(with_zeros))]
    nodes, problems = [_Node(0, np.zeros(scenarios.periods))], 2  # SCC's plan, and the last
    for left in reversed(range(drops)):
        nodes = [child for node in nodes for child in _drop_one_more(node, demand, left)]
        if left and len(nodes) < FEW_NODES:
            continue
        needs = np.array([*(np.maximum(peak, ranked[at][left]) for at, peak in nodes), rival])
        costs, problems = costs_to_compare(needs, tariff), problems + len(needs)
        # In the last layer nothing is left to drop, so every bound is the cost of a valid plan.
        (good,) = np.nonzero(costs[:-1] <= CLOSE * (costs[-1] if left else costs.min()))
        nodes = [nodes[place] for place in good]
    if len(good) != 1:
        return None
    plan = solve(needs[good[0]], tariff)
    return question.solution(plan, plan.cost, problems)


def _suits(question: Question) -> bool:
    count, periods = question.scenarios.demand.shape
    is_small = count <= MAX_SCENARIOS and periods <= MAX_PERIODS and question.subsets <= MAX_SUBSETS
    are_equal = np.ptp(question.scenarios.probabilities) == 0
    return is_small and bool(are_equal) and 0 < question.droppable <= count / 2


def _first_guess(demand: Array, tariff: Tariff, drops: int) -> tuple[Array, Array]:
    """Return the scenarios, likeliest to be dropped first, and the peak of a good choice."""
    plan = solve(np.sort(demand, axis=0)[-1 - drops], tariff)  # SCC's
    demand = demand[np.argsort(-np.maximum(demand - plan.levels, 0).sum(axis=1))]
    first = np.arange(len(demand)) < drops
    dropped = swap(first, plan, Scenarios(demand), tariff, spare=(drops + 0.5) / len(demand))
    return demand, demand[~dropped].max(axis=0)


def _drop_one_more(node: _Node, demand: Array, left: int) -> Iterator[_Node]:
    """Yield a child for each scenario that can be dropped next, with `left` more after it."""
    peak = node.peak
    for scenario in range(node.decided, len(demand) - left):
        yield _Node(scenario + 1, peak)
        peak = np.maximum(peak, demand[scenario])
