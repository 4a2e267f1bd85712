"""A provider's prices, as they are quoted: by the month, and in a currency."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robustbw._checks import amount, expect
from robustbw.model import Tariff
from robustbw.shortfall import Penalty, ShortfallRule, check_rule

HOURS_A_WEEK = 7 * 24
HOURS_A_MONTH = 365 * 24 // 12
PERIODS_A_MONTH = 2 * HOURS_A_MONTH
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
class Prices:
    """The arguments of `order` that say what things cost. The tariff carries the levels."""

    tariff: Tariff
    rule: ShortfallRule
    held_level: float | None
    held_price: float | None
    percentile_price: float | None
    currency: str | None

    def __post_init__(self) -> None:
        expect("tariff", self.tariff, Tariff)
        check_rule(self.rule)
        for name in ("held_level", "held_price", "percentile_price"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, amount(name, value))
        if self.held_price is not None and self.held_level is None:
            raise ValueError("`held_price` needs `held_level`")
        sign = "$" if self.currency is None else self.currency
        if not (isinstance(sign, str) and 0 < len(sign) <= LONGEST_CURRENCY and sign.isprintable()):
            raise ValueError(f"`currency` is {sign!r:.60}; it must be a short name, such as EUR")

    @property
    def monthly(self) -> float | None:
        """The cost of 1 Mbit/s for a month, if that is how it was given."""
        return self.tariff.monthly if isinstance(self.tariff, MonthlyTariff) else None

    @property
    def is_lost(self) -> bool:
        """Whether unmet demand is lost, and not bought at short notice."""
        return isinstance(self.rule, Penalty)

    def money(self, cost: float) -> str:
        """Write a cost with its currency."""
        return f"{cost:z,.2f} {self.currency or ''}".strip()

    def per_week(self, cost: float, hours: float = HOURS_A_WEEK) -> str:
        """Write a week's cost, and for those who pay by the month, a month's."""
        if self.monthly is None:
            return f"{self.money(cost)} a week"
        return f"{self.money(cost)} a week ({self.money(cost * HOURS_A_MONTH / hours)} a month)"
