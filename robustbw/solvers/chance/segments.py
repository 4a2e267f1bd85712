"""M1 as a shortest path over segments, each of which may miss some scenarios at a price.

A segment that misses nothing sits at the highest peak that any scenario has within it. One that
misses that scenario sits at the second highest, and so on down, until the missed scenarios are
too likely. These are the segment's *options*. Say that three scenarios peak at 9, 7 and 4 in it,
and one may be dropped. Its options are then level 9, and level 7 with the first scenario missed.

Segments that no optimal plan can contain are left out. Of a week's 56,616, some 3,500 remain.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array, Indices
from robustbw.model import Tariff


@dataclass(frozen=True)
class Segments:
    """One row for each segment, in order of its stop, and one column for each of its options.

    Attributes:
        start: The segment's first period.
        stop: The period after its last.
        highest: The scenarios with the highest peaks. An option misses those to its left.
        cost: What an option costs, before any prices. Infinite if it is impossible.
    """

    start: Indices
    stop: Indices
    highest: Indices
    cost: Array


def list_segments(demand: Array, tariff: Tariff, droppable: int, limit: int) -> Segments | None:
    """List the options that miss up to `droppable` scenarios. None if there are over `limit`."""
    fixed, variable = tariff.per_period(demand.shape[1])
    parts, count = [_unchanged(demand, variable, tariff.initial_level, droppable)], 0
    for length, (starts, peaks, rate) in enumerate(_useful(demand, fixed, variable, droppable), 1):
        count += len(starts) * (droppable + 1) + demand.size // 50  # a length takes time too
        if count > limit:
            return None
        highest, levels = _ranked(peaks, droppable)
        cost = fixed[starts, None] + rate[:, None] * levels
        parts.append((starts, starts + length, highest, cost))
    start, stop, highest, cost = map(np.concatenate, zip(*parts, strict=True))
    order = stop.argsort(kind="stable")
    return Segments(start[order], stop[order], highest[order], cost[order])


def _useful(
    demand: Array, fixed: Array, variable: Array, droppable: int
) -> Iterator[tuple[Indices, Array, Array]]:
    """For each length from 1 up, yield the useful segments' starts, peaks and prices of a unit.

    Whichever scenarios are kept, a segment's level is between a floor and a top. A piece of it
    could go down to its own top instead, for one more change at its head or tail, or two in its
    middle. If that pays even with the segment at its floor, the segment is useless.
    """
    peaks, rate, charge = np.ascontiguousarray(demand.T), variable, np.append(fixed, 0)
    # Each array has an entry for each start. These three hold the level from which it pays to cut
    # out some piece: one that begins the segment, one that ends it, or any at all.
    head = tail = middle = np.full(len(peaks), np.inf)
    for length in range(1, len(variable) + 1):
        ordered = np.sort(peaks)
        floor, top = ordered[:, -1 - droppable], ordered[:, -1]
        if (floor >= middle).all():  # longer segments contain the same pieces
            return
        starts = np.flatnonzero(floor < np.minimum(middle, np.minimum(head, tail)))
        yield starts, peaks[starts], rate[starts]

        # Each of these segments is in turn a piece of longer ones.
        before, after = _per_unit(charge[:-length], rate), _per_unit(charge[length:], rate)
        head, tail = np.minimum(head, top + after), np.minimum(tail, top + before)
        middle = np.minimum(middle, top + before + after)
        # A segment one period longer is made of two of them: its head [:-1] and its tail [1:].
        head, tail, middle = head[:-1], tail[1:], np.minimum(middle[:-1], middle[1:])
        peaks, rate = np.maximum(peaks[:-1], peaks[1:]), rate[:-1] + variable[length:]


def _per_unit(charge: Array, rate: Array) -> Array:
    """Return how far a level must fall to earn back a charge. Never, if bandwidth is free."""
    return np.asarray(np.divide(charge, rate, out=np.full(len(rate), np.inf), where=rate > 0))


def _ranked(peaks: Array, droppable: int) -> tuple[Indices, Array]:
    highest = np.argsort(-peaks, axis=1)[:, : droppable + 1].copy()  # a view would keep the rest
    return highest, np.take_along_axis(peaks, highest, axis=1)


def _unchanged(
    demand: Array, variable: Array, initial_level: float, droppable: int
) -> tuple[Indices, Indices, Indices, Array]:
    """Return the segments that stay at the initial level, and so pay no fixed charge."""
    peaks = np.maximum.accumulate(demand.T)
    stops = np.flatnonzero((peaks > initial_level).sum(axis=1) <= droppable) + 1
    highest, levels = _ranked(peaks[: len(stops)], droppable)
    cost = initial_level * variable.cumsum()[: len(stops), None]
    return np.zeros_like(stops), stops, highest, np.where(levels <= initial_level, cost, np.inf)


class Options:
    """The options that are still open at one node of the search.

    Given a price for missing each scenario in each period, every segment takes the cheapest of its
    options, and the recurrence of M1 chains the segments. A search asks this thousands of times, so
    the options of all segments lie end to end in one array, and NumPy prices them all at once.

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
        so_far, (price, paid) = self._so_far, self._scratch
        prices.cumsum(axis=0, out=so_far[1:])
        # To miss a scenario throughout a segment costs the difference of two running totals.
        so_far.take(self._at_stop, out=price, mode="clip")
        price -= so_far.take(self._at_start, out=paid, mode="clip")
        # Each option pays for all before it in the array, though it owes only for those of its own
        # segment. The rest is the same for all of a segment's options, and is taken off its best.
        price.cumsum(out=paid)
        paid -= price
        costs = np.add(self._cost, paid, out=price)
        best = (np.minimum.reduceat(costs, self._first) - paid[self._first]).tolist()

        # The shortest path: segments come in order of their stop, so each start is settled by then.
        least, last = [0.0] + [np.inf] * len(prices), [0] * len(so_far)
        steps = zip(range(len(best)), self._starts, self._stops, best, strict=True)
        for segment, start, stop, cost in steps:
            cost += least[start]
            if cost < least[stop]:
                least[stop], last[stop] = cost, segment
        missed, stop = np.zeros_like(prices), len(prices)
        while stop > 0:
            segment = last[stop]
            first, start = self._ends[segment], self._starts[segment]
            if chosen := costs[first : self._ends[segment + 1]].argmin():
                # Option k misses the k scenarios before it.
                missed[start:stop, self._scenario[first : first + chosen]] = 1
            stop = start
        return least[-1], missed
