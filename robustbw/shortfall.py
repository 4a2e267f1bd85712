"""What a week costs once its demand is known: the plan, plus a price for what the plan missed."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, amounts, expect
from robustbw.model import Plan, Scenarios, Tariff


@dataclass(frozen=True)
class ShortfallRule(ABC):
    """A way to price unmet demand, at `factor` times the tariff."""

    factor: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "factor", amount("factor", self.factor))

    def cost(self, plan: Plan, demand: ArrayLike, tariff: Tariff) -> float:
        """Return the plan's cost under `tariff` plus the price of its shortfall in one week."""
        week = amounts("demand", demand, 1)
        return float(self.costs(plan, Scenarios([week]), tariff)[0])

    def costs(self, plan: Plan, scenarios: Scenarios, tariff: Tariff) -> Array:
        """Return that cost for each of the scenarios."""
        levels = expect("plan", plan, Plan).levels
        periods = expect("scenarios", scenarios, Scenarios).periods
        if len(levels) != periods:
            raise ValueError(f"the plan has {len(levels)} periods, but the demand has {periods}")
        reserved = Plan(levels, tariff).cost
        shortfall = np.maximum(scenarios.demand - levels, 0)
        return reserved + self.factor * self._price(shortfall, *tariff.per_period(periods))

    @abstractmethod
    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        """Price each row of `shortfall` at the ordinary tariff."""


@dataclass(frozen=True)
class Penalty(ShortfallRule):
    """Unmet demand is lost. Each missing unit costs `factor` times the variable cost.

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


PAPERS_PENALTY = Penalty()
PAPERS_ADAPTATION = Adaptation()
