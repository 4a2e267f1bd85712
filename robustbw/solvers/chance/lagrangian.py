"""A lower bound on M2 from prices: its Lagrangian relaxation.

SCC's bound lets every period miss different scenarios, free. Here a segment may still miss what
it likes, but pays a price for each scenario in each of its periods. In return we are refunded
all the prices of the scenarios that we drop for the whole week, and choose those that refund
most. An honest plan misses only what it drops, so it gets back at least what it pays. Therefore

    least cost with prices - greatest refund  <=  the optimum of M2

whatever the prices. To raise this bound, make a scenario dearer in the periods that miss it
although the week keeps it, and cheaper where it is the other way round (a subgradient step).
The week's choice is made in shares from 0 to 1. An all-or-nothing choice would flip from round
to round, and shake every price with it.
"""

import numpy as np

from robustbw._checks import Array
from robustbw.solvers.chance.segments import Options

STEP = 1.4  # times the step that would reach the target if the bound were linear
OVERSHOOT = 0.001  # steps aim past the target, or they would shrink to nothing before it
PATIENCE = 10  # rounds without a better bound, after which steps get shorter
SHRINK = 0.7


class LagrangianBound:
    """The bound at one node of the search. Each call of `improve` is a round.

    Attributes:
        bound: The best so far.
        prices: One row for each period and one column for each scenario.
        shares: How much of each scenario the week drops. Both are 0 for decided scenarios.
    """

    def __init__(
        self, options: Options, chances: Array, spare: float, prices: Array, shares: Array
    ) -> None:
        """Start from earlier prices and shares. `chances` is 0 for the decided scenarios."""
        self._options, self._undecided = options, chances > 0
        self._chances = chances[self._undecided]
        self._spare = _usable(spare, self._chances)
        self.prices, self.shares = prices * self._undecided, shares * self._undecided
        self.bound, self._step, self._stalled = -np.inf, STEP, 0

    def improve(self, target: float) -> None:
        """Work out the bound at the present prices, then move them to bring it nearer `target`."""
        cost, missed = self._options.cheapest(self.prices)
        self._record(cost - self._refund())
        if self.bound >= target:
            return
        slope = missed - self.shares
        slope *= (slope > 0) | (self.prices > 0)  # a price of 0 cannot fall
        rise = target * (1 + OVERSHOOT) - self.bound  # Polyak's rule turns this into a step
        step = self._step * rise / max(float(np.vdot(slope, slope)), 1)
        # Prices rise where a scenario is missed, and fall all week by the share that is dropped.
        raised = self.prices + step * missed
        self._choose_shares(np.maximum(raised - step * self.shares, 0), step)
        self.prices = np.maximum(raised - step * self.shares, 0)

    def _record(self, bound: float) -> None:
        self._stalled = 0 if bound > self.bound else self._stalled + 1
        self.bound = max(self.bound, bound)
        if self._stalled == PATIENCE:
            self._step, self._stalled = SHRINK * self._step, 0

    def _refund(self) -> float:
        """Fill the spare probability with the best refunds for their size: a knapsack."""
        refunds = self.prices.sum(axis=0)[self._undecided]
        order = np.argsort(-refunds / self._chances)
        filled = np.append(0, self._chances[order].cumsum())
        return float(np.interp(self._spare, filled, np.append(0, refunds[order].cumsum())))

    def _choose_shares(self, prices: Array, step: float) -> None:
        """Drop more of the scenarios that would refund most at these prices, and less of others.

        A greater share lowers a scenario's prices. The new shares use up the spare probability,
        and leave every partly dropped scenario with the same refund for its size: the going rate.
        """
        shares, chances = self.shares[self._undecided], self._chances
        refunds = prices.sum(axis=0)[self._undecided]
        fall = step * np.maximum((prices > 0).sum(axis=0)[self._undecided], 1)  # per whole share
        # As the going rate rises, a scenario's share falls from 1 to 0 between these two rates.
        begin, end = (refunds - (1 - shares) * fall) / chances, (refunds + shares * fall) / chances
        rate = _going_rate(begin, end, chances**2 / fall, to_keep=chances.sum() - self._spare)
        self.shares[self._undecided] = np.clip(shares + (refunds - rate * chances) / fall, 0, 1)


def _going_rate(begin: Array, end: Array, slopes: Array, to_keep: float) -> float:
    """Return the rate at which the probability that is kept comes to `to_keep`.

    Each scenario adds to that probability along a ramp, from `begin` to `end`. The sum of the
    ramps is piecewise linear, so we work it out at their ends and interpolate.
    """
    rates = np.append(begin, end)
    order = rates.argsort()
    rates, slopes = rates[order], np.append(slopes, -slopes)[order].cumsum()
    kept = np.append(0, (np.maximum(slopes[:-1], 0) * np.diff(rates)).cumsum())
    return float(np.interp(to_keep, kept, rates))


def _usable(spare: float, chances: Array) -> float:
    """Round the spare probability down: room for 7.6 equal scenarios is room for 7."""
    ascending = np.sort(chances)
    droppable = int((ascending.cumsum() <= spare).sum())
    return min(spare, float(ascending[::-1][:droppable].sum()))
