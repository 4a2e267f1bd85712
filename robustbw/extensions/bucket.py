"""A token bucket: how it fills and drains, and what a week with one costs.

In each period the reserved rate adds tokens, and the demand takes them. Tokens that are left over
are kept, up to the depth. Demand that finds no token is lost. The bucket starts the week full.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.extensions.common import Solved
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Contract, Usage, every_week, repriced

NOISE = 1e-11  # of the peak demand: what rounding leaves of a loss that is really 0


@dataclass(frozen=True, eq=False, repr=False)
class BucketPlan(Solved, Contract):
    """The policy of a `Bucket`: a rate for each period, and one depth for the week.

    Attributes:
        rate: The reserved rates, and what they cost.
        depth: How many tokens the bucket holds. One token is one unit for one period.
        depth_cost: What that depth costs for the week.
    """

    rate: Plan
    depth: float
    depth_cost: float
    extra = "a token bucket"

    def tokens(self, weeks: Scenarios) -> Array:
        """Return the tokens that are left after each period, a row for each week."""
        return np.maximum(self._balances(weeks), 0)

    def lost(self, weeks: Scenarios) -> Array:
        """Return the demand that finds no token in each period, a row for each week."""
        return np.maximum(-self._balances(weeks), 0)

    def usage(self, weeks: Scenarios, tariff: Tariff, seed: int = 0) -> Usage:
        """Return what it uses. The depth counts as a variable cost."""
        rate, lost = repriced(self.rate, tariff), self.lost(weeks)
        # A trace of a loss must not count as a week that is short, or buy a whole top-up. It is
        # forgiven only if it does not show in the bill, so the search cannot exploit this.
        invoice, peak = rate.cost + self.depth_cost, weeks.demand.max()
        lost[(lost <= NOISE * peak) & (self._recourse * lost <= NOISE * invoice)] = 0
        return every_week(self, rate.fixed_cost, rate.variable_cost + self.depth_cost, lost)

    def _balances(self, weeks: Scenarios) -> Array:
        return np.transpose(list(balances(self._demand(weeks), self.rate.levels, self.depth)))


def balances(demand: Array, rates: Array, depth: float) -> Iterator[Array]:
    """Yield each period's tokens left, or if negative its units lost, for every week.

    With several rows of rates, the result has a row for each.
    """
    balance = np.full((*rates.shape[:-1], len(demand)), float(depth))
    for rate, now in zip(rates.T, demand.T, strict=True):
        balance = np.minimum(np.maximum(balance, 0) + (rate[..., None] - now), depth)
        yield balance


@dataclass(frozen=True)
class BucketProblem:
    """What is given. `depth` is None if it is ours to choose."""

    scenarios: Scenarios
    tariff: Tariff
    recourse: Array
    depth_price: float
    depth: float | None

    def plan(self, rates: Array, depth: float) -> BucketPlan:
        """Price some rates and a depth."""
        rate, price = Plan(rates, self.tariff), self.depth_price * depth
        return BucketPlan(self.scenarios, self.tariff, self.recourse, rate, depth, price)
