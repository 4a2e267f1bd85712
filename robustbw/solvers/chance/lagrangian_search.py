"""M2 for many scenarios: branch and bound on the bound of `lagrangian.py`.

A node has kept some scenarios and dropped others. It takes over its parent's prices, improves
them for a few rounds, and then branches on a scenario that the prices want to drop in many
periods. Rounding the week's shares gives valid plans along the way.

The node with the lowest bound always goes next. That bound holds for the whole problem, so the
search can stop at any time and say how far from optimal its best plan can be.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from robustbw._checks import Array, Flags, Indices
from robustbw.model import Plan
from robustbw.solvers.chance.lagrangian import LagrangianBound
from robustbw.solvers.chance.problem import ChanceProblem, ChanceSolution
from robustbw.solvers.chance.segments import Options, Segments, list_segments
from robustbw.solvers.deterministic import solve

ROUNDING = 1e-11  # a bound this close to a cost, as a share of it, has reached it
LEAST_ROUNDS = 3  # at a node
ROUNDS_PER_DROP = 0.6  # at a node, for each scenario that may be dropped (or kept, if fewer)
ROOT_EFFORT = 4  # times a node's rounds, since the root starts without prices
ROUNDS_PER_PLAN = 10  # between one rounding of the shares and the next
LEAST_SHARE = 0.02  # added when we branch, so that prices decide among scenarios whose share is 0
SWAP_CANDIDATES = 10  # to take back, of the dropped scenarios that cost least to cover

# A limit in seconds would give another answer on another machine. So we count work, in units of
# the time that pricing one option takes. These say roughly how many units the other steps take.
TO_LIST, TO_FILTER = 50, 2  # an option
TO_SOLVE_M1 = 30  # for each segment
ROUND_PER_SEGMENT, ROUND_PER_PRICE, ROUND_PER_PERIOD, ROUND_OVERHEAD = 12, 2, 50, 15_000
EXACT_OPTIONS, EXACT_WORK = 300_000, 5.2e8  # the most to list, and about 3 seconds
GAP_OPTIONS, GAP_WORK = 5_000_000, 1e9  # with a gap: about 10 seconds


def search(problem: ChanceProblem, gap: float) -> ChanceSolution | None:
    """Search with prices. None if there is nothing to choose, or one round would take too long."""
    if problem.droppable in (0, len(problem.demand)):
        return None
    work, options = (GAP_WORK, GAP_OPTIONS) if gap else (EXACT_WORK, EXACT_OPTIONS)
    segments = list_segments(problem.demand, problem.tariff, problem.droppable, options)
    return None if segments is None else _Search(problem, segments, gap, work).run()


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
    """One search, until the gap is proved or its work passes the limit."""

    def __init__(
        self, problem: ChanceProblem, segments: Segments, gap: float, limit: float
    ) -> None:
        self._problem, self._segments, self._gap, self._limit = problem, segments, gap, limit
        self._demand, self._chances = problem.demand, problem.probabilities
        # However little is required, rounding must not leave room to drop every scenario.
        self._spare = float(self._chances.sum() - max(problem.required, self._chances.min() / 2))
        self.best = solve(self._demand.max(axis=0), problem.tariff)  # the cheapest valid plan yet
        self.problems, self._work, self._tried = 1, TO_LIST * segments.cost.size, set[bytes]()
        nobody, shares = np.zeros(len(self._demand), bool), np.full(len(self._demand), self._spare)
        self._nodes = [_Node(0, nobody, nobody, shares, np.arange(0), np.zeros(0))]

    def run(self) -> ChanceSolution:
        while not self._may_stop(bound := self._lowest_waiting()):
            self._visit(heapq.heappop(self._nodes))
        bound = self.best.cost if self._beaten(bound) else bound
        return self._problem.solution(self.best, bound, self.problems)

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

    def _price(self, node: _Node, undecided: Flags, spare: float) -> LagrangianBound:
        """Improve the node's bound for some rounds, and try the plans that its shares suggest."""
        weight = np.where(undecided, self._chances, np.where(node.dropped, 0, np.inf))
        options = Options(self._segments, weight, spare)
        prices = np.zeros(self._demand.T.shape)
        prices.put(node.positions, node.prices)
        priced = LagrangianBound(options, self._chances * undecided, spare, prices, node.shares)
        self._work += TO_FILTER * self._segments.cost.size
        # The more scenarios may go, the less one branching settles, and the more prices matter.
        droppable = self._segments.cost.shape[1] - 1
        rounds = max(LEAST_ROUNDS, int(ROUNDS_PER_DROP * min(droppable, len(weight) - droppable)))
        if not (node.kept | node.dropped).any():
            rounds *= ROOT_EFFORT
        by_python = ROUND_PER_SEGMENT * len(self._segments.start) + ROUND_PER_PERIOD * len(prices)
        work = len(options) + by_python + ROUND_PER_PRICE * prices.size + ROUND_OVERHEAD
        for played in range(rounds):
            priced.improve(self.best.cost)
            self.problems += 1
            self._work += work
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
            self._try(_swap(dropped, self.best, self._problem, self._spare))

    def _try(self, dropped: Flags) -> None:
        if dropped.tobytes() not in self._tried:
            self._tried.add(dropped.tobytes())
            plan = solve(self._demand[~dropped].max(axis=0), self._problem.tariff)
            self.best = min(self.best, plan, key=lambda plan: plan.cost)
            self.problems += 1
            self._work += TO_SOLVE_M1 * len(self._segments.start)


def _swap(dropped: Flags, plan: Plan, problem: ChanceProblem, spare: float) -> Flags:
    """Local search: take one scenario back and drop another, for as long as that saves anything.

    With the plan's times of change held fixed, the cost of a choice needs no recurrence. Each
    segment sits at the highest peak that is kept, and dropping that lowers it to the next.
    """
    starts = [segment.start for segment in plan.segments]
    rates = np.add.reduceat(problem.tariff.per_period(len(plan.levels))[1], starts)
    # A row for each segment: what it would cost at each scenario's peak.
    costs = (rates * np.maximum.reduceat(problem.demand, starts, axis=1)).T.copy()
    kept, rows = np.where(dropped, 0, costs), np.arange(len(starts))
    dropped, chances = dropped.copy(), problem.probabilities
    while True:
        highest = kept.argmax(axis=1)
        first, kept[rows, highest] = kept[rows, highest], 0
        second, kept[rows, highest] = kept.max(axis=1), first
        (candidates,) = np.nonzero(dropped)
        added = np.maximum(costs[:, candidates].T - first, 0).sum(axis=1)
        room = spare - chances[dropped].sum()
        for position in added.argsort(kind="stable")[:SWAP_CANDIDATES]:
            back = candidates[position]
            # Where the scenario taken back is higher still, dropping the highest saves nothing.
            falls = np.maximum(first - np.maximum(second, costs[:, back]), 0)
            saved = np.bincount(highest, falls, minlength=len(dropped))
            saved[chances > room + chances[back]] = 0
            if saved.max() > added[position] + 1e-9 * first.sum():  # rounding must start no cycle
                dropped[back], dropped[saved.argmax()] = False, True
                kept[:, back], kept[:, saved.argmax()] = costs[:, back], 0
                break
        else:
            return dropped
