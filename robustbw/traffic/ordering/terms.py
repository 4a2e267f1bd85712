"""What a provider's offer adds to a tariff: its levels, prices by the month, and a currency."""

from dataclasses import dataclass

from robustbw.menu import Menu, menu_of
from robustbw.strategies import OnLevels, Strategy
from robustbw.week import PERIODS

HOURS_A_MONTH = 365 * 24 // 12
PERIODS_A_MONTH = 2 * HOURS_A_MONTH
WEEKS_A_MONTH = PERIODS_A_MONTH / PERIODS


@dataclass(frozen=True)
class Terms:
    """None stands for a term that was not given. Prices are of 1 Mbit/s for a month."""

    levels: tuple[float, ...] | None
    step: float | None
    monthly: float | None
    percentile_price: float | None
    currency: str | None

    @property
    def menu(self) -> Menu | None:
        """The levels that can be ordered, or None if any can."""
        return menu_of(self.levels, self.step) if self.levels or self.step else None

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


def percent(share: float) -> str:
    """Write a share, so that a little never reads as none.

    >>> percent(0.0312), percent(0.00002), percent(0)
    ('3.12%', '<0.01%', '0.00%')
    """
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"
