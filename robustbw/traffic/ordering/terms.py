"""A provider's offer, as it is quoted: by the month, in a currency, on certain levels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robustbw._checks import amount
from robustbw.model import Menu, Tariff
from robustbw.strategies.on_levels import OnLevels
from robustbw.strategies.protocol import Strategy
from robustbw.week import PERIODS

HOURS_A_MONTH = 365 * 24 // 12
PERIODS_A_MONTH = 2 * HOURS_A_MONTH
WEEKS_A_MONTH = PERIODS_A_MONTH / PERIODS
LONGEST_CURRENCY = 12  # characters; more would not fit on an axis


class MonthlyTariff(Tariff):
    """A `Tariff` for half hours, from a price for a month of 730 hours.

    Args:
        fixed: Cost of each change of level.
        monthly: Cost of 1 Mbit/s for a month.
        initial_level: The level in force when the week starts.
        fields: Any other field of `Tariff`, such as `menu`.

    >>> MonthlyTariff(fixed=0.5, monthly=2920)
    Tariff(fixed=0.5, variable=2, initial_level=0)
    """

    def __init__(
        self, fixed: float, monthly: float | None = None, initial_level: float = 0, **fields: Any
    ) -> None:
        if monthly is not None:  # `dataclasses.replace` passes `variable` instead
            fields["variable"] = amount("monthly", monthly) / PERIODS_A_MONTH
        if "variable" not in fields:
            raise ValueError("give monthly, the cost of 1 Mbit/s for a month")
        super().__init__(fixed, initial_level=initial_level, **fields)

    @property
    def monthly(self) -> float:
        """The cost of 1 Mbit/s for a month."""
        return float(f"{np.mean(self.variable) * PERIODS_A_MONTH:.15g}")  # as it was typed


@dataclass(frozen=True)
class Terms:
    """What an offer adds to a tariff. None if not given. Prices are of 1 Mbit/s for a month."""

    levels: tuple[float, ...] | None
    step: float | None
    monthly: float | None
    percentile_price: float | None
    currency: str | None
    held_level: float | None
    held_price: float | None

    @property
    def menu(self) -> Menu | None:
        """The levels that can be ordered, or None if any can."""
        return Menu(self.levels, self.step) if self.levels or self.step else None

    def hold(self, strategy: Strategy) -> Strategy:
        """Hold a strategy to the levels, if there are any."""
        return OnLevels(strategy, self.levels, step=self.step) if self.menu else strategy

    def money(self, cost: float) -> str:
        """Write a cost with its currency."""
        return f"{cost:z,.2f} {self.currency or ''}".strip()

    def per_week(self, cost: float) -> str:
        """Write a week's cost, and for those who pay by the month, a month's."""
        if self.monthly is None:
            return f"{self.money(cost)} a week"
        return f"{self.money(cost)} a week ({self.money(cost * WEEKS_A_MONTH)} a month)"


def is_currency(name: object) -> bool:
    """Say whether a name can label costs."""
    return isinstance(name, str) and 0 < len(name) <= LONGEST_CURRENCY and name.isprintable()
