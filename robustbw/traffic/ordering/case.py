"""What an order or a back-test is made from, and what its reader should be told about that."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robustbw.menu import Menu, menu_of
from robustbw.model import Scenarios, Tariff
from robustbw.shortfall import Penalty, ShortfallRule
from robustbw.strategies import RER, OnLevels, Strategy
from robustbw.traffic.planning.rolling import HISTORY
from robustbw.traffic.weeks import Weeks, counted
from robustbw.week import PERIODS

HOURS_A_MONTH = 365 * 24 // 12
PERIODS_A_MONTH = 2 * HOURS_A_MONTH
WEEKS_A_MONTH = PERIODS_A_MONTH / PERIODS


@dataclass(frozen=True)
class Terms:
    """What an offer adds to a tariff. None if not given. Prices are of 1 Mbit/s for a month."""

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


@dataclass(frozen=True)
class Case:
    """The traffic and the prices. Each step adds to `notes` what the reader must be told."""

    weeks: Weeks
    tariff: Tariff
    rule: ShortfallRule
    terms: Terms
    notes: list[str]

    def note_the_prices(self, history: int | None, summary: str) -> None:
        """Point out what will surprise. `summary` says what a half hour took from its samples."""
        latest, menu = Scenarios(self.weeks.demand[-(history or HISTORY) :]), self.terms.menu
        if isinstance(self.rule, Penalty) and latest.demand.any():  # then RER's plan is the best
            best = RER(self.rule.factor * self.tariff.variable).plan(latest, self.tariff)
            if not best.levels.any():
                self.notes.append(
                    "at these prices the cheapest plan reserves nothing, so all traffic goes "
                    "unserved; raise --penalty, or give the level that you hold now with "
                    "--initial-level"
                )
        if (initial := self.tariff.initial_level) and menu and not menu.offers(initial):
            self.notes.append(
                f"the initial level {initial:g} cannot be ordered, so each plan leaves it at once; "
                "list it in --levels if it may be kept"
            )
        if self.terms.percentile_price is not None:
            effect = "means understate" if summary == "mean" else "peaks overstate"
            self.notes.append(
                f"half-hour {effect} the 95th percentile of 5-minute samples, which providers "
                "bill; such a bill leaves no traffic unserved"
            )

    def above_top(self, weeks: int) -> dict[str, Any] | None:
        """Note the demand of the latest weeks that no level covers, and return it for the JSON."""
        demand = self.weeks.demand[-weeks:]
        if not self.terms.levels or demand.max() <= self.terms.levels[-1]:
            return None
        top, peak = self.terms.levels[-1], float(demand.max())
        excess = np.maximum(demand - top, 0)
        half_hours, share = int(np.count_nonzero(excess)), float(excess.sum() / demand.sum())
        self.notes.append(
            f"demand is above the top level, {top:,.12g}, in {counted(half_hours, 'half hour')} of "
            f"the latest {counted(weeks, 'week')}, and reaches {peak:,.6g}; "
            f"no level covers that {percent(share)} of the traffic"
        )
        return {"top": top, "peak": peak, "half_hours": half_hours, "traffic": share}


def percent(share: float) -> str:
    """Write a share, so that a little never reads as none.

    >>> percent(0.0312), percent(0.00002), percent(0)
    ('3.12%', '<0.01%', '0.00%')
    """
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"
