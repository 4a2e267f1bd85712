"""M2 for many scenarios: branch and bound on the priced bound of `lagrangian.py`.

A node has kept some scenarios and dropped others. It takes over its parent's prices, improves
them for a few rounds, and then branches on a scenario that the prices want to drop in many
periods. Rounding the week's shares gives valid plans along the way.

The node with the lowest bound always goes next. That bound holds for the whole problem, so the
search can stop at any time and say how far from optimal its best plan can be.
"""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np

from robustbw._checks import Array, Flags, Indices
from robustbw.model import Scenarios, Tariff
from robustbw.solvers.chance.lagrangian import PricedBound
from robustbw.solvers.chance.options import Options
from robustbw.solvers.chance.question import ChanceSolution, Question
from robustbw.solvers.chance.segments import Segments, list_segments
from robustbw.solvers.chance.swaps import swap
from robustbw.solvers.deterministic import solve

ROUNDING = 1e-11  # a bound this close to a cost, as a share of it, has reached it
LEAST_ROUNDS = 3  # at a node
ROUNDS_PER_DROP = 0.6  # at a node, for each scenario that may be dropped (or kept, if fewer)
ROOT_EFFORT = 4  # times a node's rounds, since the root starts without prices
ROUNDS_PER_PLAN = 10  # between one rounding of the shares and the next
LEAST_SHARE = 0.02  # added when we branch, so that prices decide among scenarios whose share is 0

# A limit in seconds would give another answer on another machine. So we count work, in units of
# the time that pricing one option takes. These say roughly how many units the other steps take.
TO_LIST, TO_FILTER = 50, 2  # an option
TO_SOLVE_M1 = 30  # for each segment
ROUND_PER_SEGMENT, ROUND_PER_PRICE, ROUND_PER_PERIOD, ROUND_OVERHEAD = 12, 2, 50, 15_000
EXACT_OPTIONS, EXACT_WORK = 300_000, 5.2e8  # the most to list, and about 3 seconds
GAP_OPTIONS, GAP_WORK = 5_000_000, 1e9  # with a gap: about 10 seconds


def priced_search(question: Question, gap: float) -> ChanceSolution | None:
    """Search with prices. None if there is nothing to choose, or one round would take too long."""
    chances = question.scenarios.probabilities
    scenarios = Scenarios(question.scenarios.demand[chances > 0], chances[chances > 0])
    droppable = replace(question, scenarios=scenarios).droppable
    if droppable in (0, len(scenarios)):
        return None
    work, options = (GAP_WORK, GAP_OPTIONS) if gap else (EXACT_WORK, EXACT_OPTIONS)
    segments = list_segments(scenarios.demand, question.tariff, droppable, options)
    if segments is None:
        return None
    # However little is required, rounding must not leave room to drop every scenario.
    required = max(question.required, scenarios.probabilities.min() / 2)
    spare = float(scenarios.probabilities.sum()) - required
    search = _Search(scenarios, question.tariff, spare, segments)
    bound = search.run(gap, question.effort * work)
    return question.solution(search.best, bound, search.problems)


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    kept: Flags = field(compare=False)
    dropped: Flags = field(compare=False)
    shares: Array = field(compare=False)
    # Most prices are 0, and thousands of nodes may be waiting, so only the others are stored.
    positions: Indices = field(compare=False)
    prices: Array = field(compare=False)


class _Search:
    """One search, over scenarios whose probabilities are all positive.

    Attributes:
        best: The cheapest valid plan so far.
        problems: The M1 problems solved so far, with prices or without.
    """

    def __init__(
        self, scenarios: Scenarios, tariff: Tariff, spare: float, segments: Segments
    ) -> None:
        self._demand, self._chances = scenarios.demand, scenarios.probabilities
        self._scenarios, self._tariff = scenarios, tariff
        self._spare, self._segments = spare, segments
        self._gap, self._limit = 0.0, 0.0
        self.best, self.problems = solve(self._demand.max(axis=0), tariff), 1
        self._work, self._tried = TO_LIST * segments.cost.size, set[bytes]()
        nobody = np.zeros(len(scenarios), dtype=bool)
        shares = np.full(len(scenarios), spare)
        self._nodes = [_Node(0, nobody, nobody, shares, np.arange(0), np.zeros(0))]

    def run(self, gap: float, limit: float) -> float:
        """Search until the gap is proved or the work passes `limit`. Return the lower bound."""
        self._gap, self._limit = gap, limit
        while not self._may_stop(self._lowest_waiting()):
            self._visit(heapq.heappop(self._nodes))
        bound = self._lowest_waiting()
        return self.best.cost if self._beaten(bound) else bound

    def _lowest_waiting(self) -> float:
        return self._nodes[0].bound if self._nodes else np.inf

    def _beaten(self, bound: float) -> bool:
        return bound >= (1 - ROUNDING) * self.best.cost

    def _may_stop(self, bound: float) -> bool:
        close = bound >= (1 - self._gap) * self.best.cost
        return close or self._beaten(bound) or self._work > self._limit

    def _visit(self, node: _Node) -> None:
        spare = max(self._spare - self._chances[node.dropped].sum(), 0)
        undecided = ~node.kept & ~node.dropped & (self._chances <= spare)
        if self._chances[undecided].sum() <= spare:  # there is nothing left to choose
            self._try(node.dropped | undecided)
            return
        priced = self._price(node, undecided, spare)
        bound = max(node.bound, priced.bound)
        if self._beaten(bound):
            return
        # Keeping such a scenario lifts many levels, and dropping it uses up room.
        stake = (priced.shares + LEAST_SHARE) * (priced.prices > 0).sum(axis=0)
        chosen = np.arange(len(stake)) == np.where(undecided, stake, -1).argmax()
        positions = np.flatnonzero(priced.prices > 0)
        inherited = priced.shares, positions, priced.prices.take(positions)
        heapq.heappush(self._nodes, _Node(bound, node.kept, node.dropped | chosen, *inherited))
        heapq.heappush(self._nodes, _Node(bound, node.kept | chosen, node.dropped, *inherited))

    def _price(self, node: _Node, undecided: Flags, spare: float) -> PricedBound:
        """Improve the node's bound for some rounds, and try the plans that its shares suggest."""
        weight = np.where(undecided, self._chances, np.where(node.dropped, 0, np.inf))
        options = Options(self._segments, weight, spare)
        prices = np.zeros(self._demand.T.shape)
        prices.put(node.positions, node.prices)
        priced = PricedBound(options, self._chances * undecided, spare, prices, node.shares)
        self._work += TO_FILTER * self._segments.cost.size
        # The more scenarios may go, the less one branching settles, and the more prices matter.
        droppable = self._segments.cost.shape[1] - 1
        rounds = max(LEAST_ROUNDS, int(ROUNDS_PER_DROP * min(droppable, len(weight) - droppable)))
        if not (node.kept | node.dropped).any():
            rounds *= ROOT_EFFORT
        for played in range(rounds):
            priced.improve(self.best.cost)
            self.problems += 1
            self._work += _work_of_a_round(options, self._segments, self._demand)
            if self._beaten(priced.bound):
                break
            if played % ROUNDS_PER_PLAN == 0:
                self._round_off(node, priced.shares)
            if self._may_stop(min(priced.bound, self._lowest_waiting())):
                break
        return priced

    def _round_off(self, node: _Node, shares: Array) -> None:
        """Drop whole scenarios while there is room, those with the greatest shares first."""
        dropped, spare = np.zeros(len(shares), dtype=bool), self._spare
        wish_to_drop = np.select([node.dropped, node.kept], [2, -1], shares)
        for scenario in np.argsort(-wish_to_drop, kind="stable"):
            if self._chances[scenario] <= spare:
                dropped[scenario], spare = True, spare - self._chances[scenario]
        self._try(dropped)
        if not (node.kept | node.dropped).any():  # further down, branching does this work
            self._try(swap(dropped, self.best, self._scenarios, self._tariff, self._spare))

    def _try(self, dropped: Flags) -> None:
        if dropped.tobytes() not in self._tried:
            self._tried.add(dropped.tobytes())
            plan = solve(self._demand[~dropped].max(axis=0), self._tariff)
            self.best = min(self.best, plan, key=lambda plan: plan.cost)
            self.problems += 1
            self._work += TO_SOLVE_M1 * len(self._segments.start)


def _work_of_a_round(options: Options, segments: Segments, demand: Array) -> int:
    by_python = ROUND_PER_SEGMENT * len(segments.start) + ROUND_PER_PERIOD * len(demand.T)
    return len(options) + by_python + ROUND_PER_PRICE * demand.size + ROUND_OVERHEAD
