"""Plan and bill on the same samples, though a level can change only every half hour.

Under a penalty, each sample above the level loses its own excess. A strategy that weighs that loss
gets a scenario for each sample of a half hour, so its expected shortfall is that of the bill.
All else turns on the highest sample: whether a half hour is covered, the size of a top-up, and
CERT. So every other strategy plans for the peaks.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

import robustbw as rb
from robustbw._checks import Array, frozen
from robustbw.extensions import Tree
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import AnyPolicy, Usage, play
from robustbw.shortfall import Adaptation, ShortfallRule, bills
from robustbw.strategies.protocol import Strategy, policy_of
from robustbw.traffic.weeks import Weeks

ON_EACH_SAMPLE = (rb.RER, rb.DED, rb.DSU, rb.Budgeted, rb.CVaR, rb.MinMaxRegret, Tree)
MOST_FOR_RISK = 6  # scenarios for each week: CVaR and MinMaxRegret take only a few hundred in all


class Samples(Scenarios):
    """Weeks whose `rates` are indexed by week, period and sample. `demand` holds the peaks."""

    rates: Array

    def __init__(self, rates: Array, probabilities: ArrayLike | None = None) -> None:
        super().__init__(rates.max(axis=2), probabilities)
        vars(self).update(rates=frozen(rates.copy()))  # a slice would lead back to later weeks

    def rest(self, start: int, factors: Array) -> "Samples":
        """Keep the samples, so that a forecast that is replanned can still weigh each."""
        return Samples(self.rates[:, start:] * factors[:, None, None], self.probabilities)

    def one_by_one(self, most: float = math.inf) -> Scenarios:
        """Make a scenario of each week for each sample that a period has, or for `most` of them.

        The scenarios take turns at the first sample, so that a burst which always comes on the
        hour does not make one of them look like a bad week.

        >>> Samples(np.array([[[1, 2], [10, 20]]])).one_by_one().demand
        array([[ 1., 20.],
               [ 2., 10.]])
        """
        count, periods = self.rates.shape[2], np.arange(self.periods)
        starts = np.arange(0, count, math.ceil(count / min(most, count)))
        demand = self.rates[:, periods, (starts[:, None] + periods) % count]
        chances = self.probabilities.repeat(len(starts)) / len(starts)
        return Scenarios(demand.reshape(-1, self.periods), chances)

    def above(self, plans: Sequence[Plan]) -> Array:
        """Return what is missing of each sample, under one plan or under one for each week."""
        return np.maximum(self.rates - np.array([plan.levels for plan in plans])[..., None], 0)

    def costs(self, usage: Usage, tariff: Tariff, rule: ShortfallRule) -> Array:
        """Return each week's invoice plus the price of its shortfall, sample by sample."""
        if plans := [plan for plan in usage.carried_out if isinstance(plan, Plan)]:
            missing = self.above(plans)
        else:  # a contract has no one level, but what it missed of a peak shows what it served
            below_peak = self.demand[..., None] - self.rates
            missing = np.maximum(usage.shortfall[..., None] - below_peak, 0)
        shortfall = missing.max(axis=2) if isinstance(rule, Adaptation) else missing.mean(axis=2)
        return bills(usage._replace(shortfall=shortfall), tariff, rule)


def as_samples(weeks: Scenarios) -> Samples:
    """Give scenarios one sample for each period, unless they have their own."""
    if isinstance(weeks, Samples):
        return weeks
    return Samples(weeks.demand[..., None], weeks.probabilities)


def measured(weeks: Scenarios) -> Samples:
    """Return the samples that weeks were read from. Other scenarios stand for themselves."""
    if isinstance(weeks, Weeks) and weeks.unit is None:
        raise ValueError("traffic in an unknown unit cannot be priced; give `unit` when reading")
    if not isinstance(weeks, Weeks) or not weeks.origin or weeks.origin.summary == "peak":
        return as_samples(weeks)
    load = weeks.origin.load
    rates = load.resampled()
    # An even step can pass over a short sample, and a peak must not be lost that way. But one that
    # only reaches in from the half hour before or after is counted there already.
    each = rates.reshape(-1, rates.shape[2])
    before, after = np.roll(each[:, -1], 1)[load.places], np.roll(each[:, 0], -1)[load.places]
    own = np.where((load.rates == before) | (load.rates == after), 0, load.rates)
    np.maximum.at(each, (load.places, each.argmax(axis=1)[load.places]), own)
    return Samples(rates) if np.ptp(rates, axis=2).any() else as_samples(weeks)


def unwrapped(strategy: Strategy) -> Strategy:
    """Return the strategy inside any `OnLevels` and `Replan`."""
    while isinstance(strategy, rb.OnLevels | rb.Replan):
        strategy = strategy.strategy
    return strategy


def policy_for(strategy: Strategy, weeks: Samples, tariff: Tariff, name: str = "") -> AnyPolicy:
    """Let a strategy plan, on each sample or on the peaks."""
    inner = unwrapped(strategy)
    if not isinstance(inner, ON_EACH_SAMPLE):
        return policy_of(strategy, weeks, tariff, name)
    most = MOST_FOR_RISK if isinstance(inner, rb.CVaR | rb.MinMaxRegret) else math.inf
    return policy_of(strategy, weeks.one_by_one(most), tariff, name)


def usage_in(
    week: Samples, policy: AnyPolicy, planner: Strategy, tariff: Tariff, seed: int
) -> Usage:
    """Put a policy through a week. One that reacts sees what compares with its scenarios."""
    sees_means = isinstance(unwrapped(planner), ON_EACH_SAMPLE)
    return play(policy, Scenarios(week.rates.mean(axis=2)) if sees_means else week, tariff, seed)
