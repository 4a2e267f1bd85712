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
        # Round the spare probability down: room for 7.6 equal scenarios is room for 7.
        ascending = np.sort(self._chances)
        self._spare = min(spare, float(ascending[::-1][ascending.cumsum() <= spare].sum()))
        self.prices, self.shares = prices * self._undecided, shares * self._undecided
        self.bound, self._step, self._stalled = -np.inf, STEP, 0

    def improve(self, target: float) -> None:
        """Work out the bound at the present prices, then move them to bring it nearer `target`."""
        cost, missed = self._options.cheapest(self.prices)
        # The greatest refund fills the spare probability with the best for their size: a knapsack.
        refunds = self.prices.sum(axis=0)[self._undecided]
        order = np.argsort(-refunds / self._chances)
        filled, refunded = (np.append(0, one[order].cumsum()) for one in (self._chances, refunds))
        bound = cost - float(np.interp(self._spare, filled, refunded))
        self._stalled = 0 if bound > self.bound else self._stalled + 1
        self.bound = max(self.bound, bound)
        if self._stalled == PATIENCE:
            self._step, self._stalled = SHRINK * self._step, 0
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
        # So the probability kept is piecewise linear in the rate, with its corners at those rates.
        rates, slope = np.append(begin, end), chances**2 / fall
        order = rates.argsort()
        rates, slopes = rates[order], np.append(slope, -slope)[order].cumsum()
        kept = np.append(0, (np.maximum(slopes[:-1], 0) * np.diff(rates)).cumsum())
        rate = np.interp(chances.sum() - self._spare, kept, rates)
        self.shares[self._undecided] = np.clip(shares + (refunds - rate * chances) / fall, 0, 1)
