"""What an operator would pay without a plan: a flat reservation, or a 95th-percentile bill."""

from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.model import Menu, Plan, Scenarios, Tariff
from robustbw.shortfall import ShortfallRule
from robustbw.solvers.quantiles import Quantiles, required_probability
from robustbw.traffic.detail import Detail, Load
from robustbw.traffic.ordering.bill import Bill, Meter
from robustbw.traffic.ordering.case import Case
from robustbw.traffic.ordering.terms import WEEKS_A_MONTH
from robustbw.week import PERIODS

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


def given_baselines(case: Case, meter: Meter, billed: float) -> dict[str, Bill]:
    """Return the baselines that the user gave terms for. `billed` is the 95th percentile."""
    terms, bills = case.terms, {}
    if terms.held_level is not None:
        bills["held"] = _held(terms.held_level, terms.held_price, meter)
    if terms.percentile_price is not None:
        invoice = billed * terms.percentile_price / WEEKS_A_MONTH
        bills["percentile"] = Bill(billed, invoice, 0.0, 0.0, 0.0, invoice)  # it serves all traffic
    return bills


def _held(level: float, monthly: float | None, meter: Meter) -> Bill:
    """It is in force already, so it pays for no change. Shortfall is priced as the plan's is."""
    kept = Tariff(meter.tariff.fixed, meter.tariff.variable, initial_level=level)
    plan = Plan(np.full(PERIODS, level), kept)
    shortfall = meter.rule.costs(plan, meter.weeks, kept) - plan.cost
    reserved = plan.cost if monthly is None else level * monthly / WEEKS_A_MONTH
    return meter.bill(plan.levels, reserved, reserved + shortfall)


def billed_level(detail: Detail, chances: Array) -> float:
    """Return the highest sample outside the top 5%, in the direction where that is higher."""
    return max(_percentile(direction, chances) for direction in detail.directions)


def _percentile(load: Load, chances: Array) -> float:
    weights = load.shares * chances[load.places // PERIODS] / PERIODS
    samples = Quantiles(load.rates.reshape(-1, 1))
    return float(samples.at(required_probability(BILLED_SHARE), weights).item())


def billed_by_month(detail: Detail, weeks: int) -> float:
    """Return the mean of that level, if weeks that follow each other are billed month by month."""
    months = np.array_split(np.arange(weeks), max(weeks // WEEKS_A_BILL, 1))
    levels = [
        billed_level(detail.during(range(m[0], m[-1] + 1)), np.full(len(m), 1 / len(m)))
        for m in months
    ]
    return float(np.average(levels, weights=[len(month) for month in months]))
