"""M1 as a shortest path, on which each segment may miss some scenarios at a price.

Given a price for missing each scenario in each period, every segment takes the cheapest of its
options, and the recurrence of M1 chains the segments. A search asks this thousands of times, so
the options of all segments lie end to end in one array, and NumPy prices them all at once.
"""

import numpy as np

from robustbw._checks import Array
from robustbw.solvers.chance.segments import Segments


class Options:
    """The options that are still open at one node of the search.

    Args:
        segments: All the options.
        weight: What missing each scenario takes out of `spare`: nothing if it is dropped
            already, its probability if it is undecided, and infinity if it is kept.
        spare: The probability that may still be dropped.
    """

    def __init__(self, segments: Segments, weight: Array, spare: float) -> None:
        weights = weight[segments.highest]
        is_open = weights > 0  # a dropped scenario sets no level
        is_open[:, 1:] &= weights[:, :-1].cumsum(axis=1) <= spare
        sizes = is_open.sum(axis=1)
        # For each open option: the scenario whose peak sets its level, and its cost before prices.
        self._scenario, self._cost = segments.highest[is_open], segments.cost[is_open]
        self._first = sizes.cumsum() - sizes  # where each segment's options begin
        self._ends = [*self._first.tolist(), len(self._cost)]
        self._starts, self._stops = segments.start.tolist(), segments.stop.tolist()
        # Positions in a flattened table of periods by scenarios, which is the quickest to read.
        self._at_start = (segments.start * len(weight)).repeat(sizes) + self._scenario
        self._at_stop = (segments.stop * len(weight)).repeat(sizes) + self._scenario
        # Taking fresh memory in every round would cost as much as the arithmetic.
        self._scratch = np.empty((2, len(self._cost)))
        self._so_far = np.zeros((self._stops[-1] + 1, len(weight)))

    def __len__(self) -> int:
        return len(self._cost)

    def cheapest(self, prices: Array) -> tuple[float, Array]:
        """Return the least cost with prices, and 1 for each period and scenario that it misses."""
        costs, carried_over = self._with_prices(prices)
        best = np.minimum.reduceat(costs, self._first) - carried_over
        cost, path = _shortest_path(self._starts, self._stops, best.tolist())
        missed = np.zeros_like(prices)
        for segment in path:
            first, last = self._ends[segment], self._ends[segment + 1]
            if chosen := costs[first:last].argmin():  # option k misses the k scenarios before it
                scenarios = self._scenario[first : first + chosen]
                missed[self._starts[segment] : self._stops[segment], scenarios] = 1
        return cost, missed

    def _with_prices(self, prices: Array) -> tuple[Array, Array]:
        """Add to each option's cost the prices of all options before it in the array.

        It owes only those in its own segment. But the rest is the same for all of a segment's
        options, so it changes no choice, and is returned for each segment to take off.
        """
        so_far, (price, paid) = self._so_far, self._scratch
        prices.cumsum(axis=0, out=so_far[1:])
        # To miss a scenario throughout a segment costs the difference of two running totals.
        so_far.take(self._at_stop, out=price, mode="clip")
        price -= so_far.take(self._at_start, out=paid, mode="clip")
        price.cumsum(out=paid)
        paid -= price
        return np.add(self._cost, paid, out=price), paid[self._first]


def _shortest_path(
    starts: list[int], stops: list[int], costs: list[float]
) -> tuple[float, list[int]]:
    """Return the least cost of segments that fill the horizon, and which segments they are."""
    periods = stops[-1]
    cheapest, last = [0.0] + [np.inf] * periods, [0] * (periods + 1)
    for segment, start, stop, cost in zip(range(len(costs)), starts, stops, costs, strict=True):
        cost += cheapest[start]
        if cost < cheapest[stop]:
            cheapest[stop], last[stop] = cost, segment
    path = [last[periods]]
    while starts[path[-1]] > 0:
        path.append(last[starts[path[-1]]])
    return cheapest[periods], path
