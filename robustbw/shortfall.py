"""What a week costs once its demand is known: the plan, plus a price for what the plan missed."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, amounts, per_period, settle
from robustbw.model import Scenarios, Tariff
from robustbw.policy import AnyPolicy, Usage, play


@dataclass(frozen=True)
class ShortfallRule(ABC):
    """A way to price unmet demand, at `factor` times the tariff."""

    factor: float

    def __post_init__(self) -> None:
        settle(self, factor=amount)

    def cost(self, plan: AnyPolicy, demand: ArrayLike, tariff: Tariff) -> float:
        """Return a plan's or any other policy's bill for one week, with its shortfall priced."""
        week = amounts("demand", demand, 1)
        return float(self.costs(plan, Scenarios([week]), tariff)[0])

    def costs(
        self, plan: AnyPolicy, scenarios: Scenarios, tariff: Tariff, *, seed: int = 0
    ) -> Array:
        """Return that bill for each of the scenarios. `seed` draws a provider's refusals."""
        return bills(play(plan, scenarios, tariff, seed), tariff, self)

    @abstractmethod
    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        """Price each row of `shortfall` at the ordinary tariff."""


@dataclass(frozen=True)
class Penalty(ShortfallRule):
    """Unmet demand is lost. Each missing unit costs `factor` times the variable cost.

    >>> from robustbw import Plan
    >>> tariff = Tariff(fixed=10, variable=1)
    >>> Penalty(10).cost(Plan([5, 5, 5], tariff), [7, 6, 4], tariff)  # 25 + 10 * (2 + 1)
    55.0
    """

    factor: float = 10

    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        return np.asarray((shortfall * variable).sum(axis=1))


@dataclass(frozen=True)
class Adaptation(ShortfallRule):
    """Unmet demand is bought at short notice, at `factor` times the fixed and variable cost.

    Each unbroken run of shortfall buys one top-up, as high as the run's peak shortfall and as
    long as the run. It pays the fixed cost of its first period, and lapses free.

    >>> from robustbw import Plan
    >>> tariff = Tariff(fixed=10, variable=1)
    >>> Adaptation(2).cost(Plan([5, 5, 5], tariff), [7, 6, 4], tariff)  # 25 + 2 * (10 + 2 * 2)
    53.0
    """

    factor: float = 2

    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        week, period = np.nonzero(shortfall)
        starts = np.flatnonzero((period == 0) | (shortfall[week, period - 1] == 0))
        peak = np.maximum.reduceat(shortfall[week, period], starts)
        unit_price = np.add.reduceat(variable[period], starts)
        top_ups = fixed[period[starts]] + peak * unit_price
        return np.bincount(week[starts], top_ups, minlength=len(shortfall)).astype(float)


def bills(usage: Usage, tariff: Tariff, rule: ShortfallRule) -> Array:
    """Add the price of each week's shortfall to its invoice."""
    prices = tariff.per_period(usage.shortfall.shape[1])
    return usage.invoice + rule.factor * rule._price(usage.shortfall, *prices)


def check_rule(rule: ShortfallRule) -> None:
    """Refuse what is not a way to price a shortfall."""
    if not isinstance(rule, ShortfallRule):
        raise ValueError(f"rule is {rule!r}; it must be a Penalty or an Adaptation")


PAPERS_PENALTY = Penalty()
PAPERS_ADAPTATION = Adaptation()


def recourse_prices(recourse: float | Array | None, tariff: Tariff, periods: int) -> Array:
    """Return the price of a missing unit in each period to be planned.

    None stands for the paper's penalty. A list counts from the start of the week.
    """
    if recourse is None:
        return PAPERS_PENALTY.factor * tariff.per_period(periods)[1]
    return per_period("recourse", recourse, tariff.elapsed + periods)[tariff.elapsed :]
