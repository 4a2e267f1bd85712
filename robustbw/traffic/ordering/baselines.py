"""What an operator would pay without a plan: one flat reservation, or a 95th-percentile bill."""

from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.menu import Menu
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.shortfall import ShortfallRule
from robustbw.solvers.quantiles import Quantiles, required_probability
from robustbw.traffic.ordering.case import WEEKS_A_MONTH

BILLED_SHARE = 0.95
WEEKS_A_BILL = 4  # the whole number of weeks that is nearest to a month


@dataclass(frozen=True)
class BestFlat:
    """One level all week: the cheapest, when its shortfall is priced just as the plan's is.

    A flat reservation at the peak would flatter the plan, since one burst sets its price.
    """

    rule: ShortfallRule
    menu: Menu | None

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Plan:
        """Return that plan. It is exact under a penalty, if prices are the same all week."""
        # Under a penalty, one more unit pays for as long as it is used 1 / factor of the time.
        shares = [*np.linspace(0, 1, 51), 1 - 1 / max(self.rule.factor, 1)]
        levels = np.unique([tariff.initial_level, *quantiles(scenarios, shares)])
        if self.menu:
            levels = self.menu.around(levels)
        plans = (Plan(np.full(scenarios.periods, level), tariff) for level in levels)
        return min(
            plans,
            key=lambda plan: scenarios.probabilities @ self.rule.costs(plan, scenarios, tariff),
        )


def quantiles(weeks: Scenarios, shares: list[float]) -> list[float]:
    """Return, for each share, the least level that is enough in that share of all half hours."""
    pooled = Quantiles(weeks.demand.reshape(-1, 1))
    chances = weeks.probabilities.repeat(weeks.periods) / weeks.periods
    return [pooled.at(required_probability(share), chances).item() for share in shares]


def percentile_bill(weeks: Scenarios, monthly_price: float) -> float:
    """Return one week's share of a bill for the highest half hour outside the top 5%."""
    return quantiles(weeks, [BILLED_SHARE])[0] * monthly_price / WEEKS_A_MONTH


def percentile_bills(demand: Array, monthly_price: float) -> float:
    """Return the mean for a week, if weeks that follow each other are billed month by month."""
    months = np.array_split(demand, max(len(demand) // WEEKS_A_BILL, 1))
    bills = [percentile_bill(Scenarios(month), monthly_price) for month in months]
    return float(np.average(bills, weights=[len(month) for month in months]))
