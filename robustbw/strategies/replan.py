"""The rolling horizon: plan the rest of the week again and again, as its demand becomes known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amounts, fraction, whole_number
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError, check_types, from_period
from robustbw.policy import Policy, ask, check_single_row, follow
from robustbw.strategies.protocol import Strategy, check_strategy, name_of, policy_of, unless

TRUST = 0.75
MAX_PERIODS = 5_000_000  # in all its plans together


@dataclass(frozen=True)
class Replan:
    """Let a strategy plan again as the week unfolds. A heuristic, even if the strategy is exact.

    At each step, every scenario is scaled towards the demand seen since the step before. The
    strategy then plans the rest of the week, from the level in force. Only the changes that are
    carried out are paid for: withdrawing the rest of an order is free.

    In each week it makes one plan for each step, within the strategy's own limit on size. Together
    those may have five million periods, which allows a year of half hours replanned daily.

    Args:
        strategy: Any with one level a period. After the first step, it gets only what remains.
        every: The number of periods between plans. 48 is daily, and 336 or more is never.
        trust: How far to scale, from 0 to 1. If demand has been twice a scenario's, that
            scenario is multiplied by ``2 ** trust``.

    >>> from robustbw import RER
    >>> usual, tariff = Scenarios([[2, 2, 2, 2]]), Tariff(fixed=1, variable=1)
    >>> Replan(RER(10), every=2, trust=1).run(usual, [6, 6, 6, 6], tariff).levels
    array([2., 2., 6., 6.])
    """

    strategy: Strategy
    every: int = 48
    trust: float = TRUST

    def __post_init__(self) -> None:
        check_strategy(self.strategy)
        object.__setattr__(self, "every", whole_number("every", self.every, 1))
        object.__setattr__(self, "trust", fraction("trust", self.trust))

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Policy:
        """Return the policy. It makes its first plan now, and the others during each week."""
        check_types(scenarios, tariff)
        periods = scenarios.periods
        tariff.per_period(periods)
        if (planned := sum(range(periods, 0, -self.every))) > MAX_PERIODS:
            raise TooLargeError(
                f"replanning {periods:,} periods every {self.every} means plans for {planned:,} "
                f"periods, and the limit is {MAX_PERIODS:,}; replan less often, or week by week"
            )
        first = policy_of(self.strategy, scenarios, tariff)
        check_single_row(
            first, f"{name_of(self.strategy)} cannot be replanned from a level in force"
        )
        return _Rolling(self, scenarios, tariff, first)

    def run(self, scenarios: Scenarios, week: ArrayLike, tariff: Tariff) -> Plan:
        """Return the plan that the policy carries out while `week` unfolds."""
        check_types(scenarios, tariff)
        week = amounts("week", week, 1)
        if len(week) != scenarios.periods:
            raise ValueError(f"week has {len(week)} periods, but scenarios has {scenarios.periods}")
        return follow(self.plan(scenarios, tariff), week, tariff)

    def __str__(self) -> str:
        trust = unless(TRUST, "trust", self.trust)
        return f"{name_of(self.strategy)} replanned every {self.every}{trust}"


@dataclass(frozen=True)
class _Rolling:
    """Follows the latest plan until the next step."""

    replan: Replan
    scenarios: Scenarios
    tariff: Tariff
    first: Policy

    def next_levels(self, seen: Array, held: Array) -> Array:
        if len(seen) >= self.scenarios.periods:
            return np.empty(0)
        # A policy inside, such as a tree, may stop short of the step and be asked again within it.
        start = len(seen) - len(seen) % self.replan.every
        policy = self.first
        if start > 0:
            rest = from_period(self.tariff, start, in_force=held[start - 1])
            policy = policy_of(self.replan.strategy, self._outlook(seen[:start]), rest)
        return ask(policy, seen[start:], held[start:])[: start + self.replan.every - len(seen)]

    def _outlook(self, seen: Array) -> Scenarios:
        """Return the rest of each scenario, scaled towards what has just been seen."""
        demand, now = self.scenarios.demand, len(seen)
        recent = slice(now - self.replan.every, now)
        ratios = _typical_ratios(seen[recent], demand[:, recent])
        rest = demand[:, now:] * ratios[:, None] ** self.replan.trust
        return Scenarios(rest, self.scenarios.probabilities)


def _typical_ratios(seen: Array, expected: Array) -> Array:
    """The median ignores a spike. A period with no traffic says nothing about the level."""
    busy = (seen > 0) & (expected > 0)
    ratios = np.divide(seen, expected, out=np.full(expected.shape, np.nan), where=busy)
    ratios[~busy.any(axis=1)] = 1
    return np.asarray(np.nanmedian(ratios, axis=1))
