"""What a plan comes to in a week, beside the baselines: a flat level, or a 95th-percentile bill."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.policy import play
from robustbw.shortfall import Penalty, ShortfallRule
from robustbw.solvers.quantiles import Quantiles, required_probability
from robustbw.strategies.protocol import Strategy, name_of
from robustbw.traffic.ordering.calendar import Week
from robustbw.traffic.ordering.prices import HOURS_A_MONTH, HOURS_A_WEEK, Prices
from robustbw.traffic.planning.rolling import Backtest, backtest
from robustbw.traffic.planning.samples import Samples, as_samples, measured
from robustbw.traffic.weeks import Weeks

BILLED_SAMPLES = 6  # in a half hour, since providers take one every 5 minutes
WEEKS_A_BILL = 4  # the whole number of weeks that is nearest to a month


@dataclass(frozen=True)
class Bill:
    """Means for a week, measured on the samples.

    Attributes:
        level: The level that is paid for.
        invoice: What the provider bills. Under `Adaptation` that includes the top-ups.
        unserved_traffic: The share of the traffic that is above the reservation.
        short_half_hours: The share of the half hours in which some is.
        shortfall: The price of that. Under a `Penalty` it is notional: nobody bills it.
        cost: The reservations plus that price. Strategies are ranked by it.
    """

    level: float
    invoice: float
    unserved_traffic: float
    short_half_hours: float
    shortfall: float
    cost: float


def bill(plans: Sequence[Plan], weeks: Samples, tariff: Tariff, rule: ShortfallRule) -> Bill:
    """Measure one plan in all the weeks, or a plan for each."""
    each = [weeks] if len(plans) == 1 else [Samples(week[None]) for week in weeks.rates]
    costs = [
        week.costs(play(plan, week, tariff), tariff, rule) - plan.cost
        for plan, week in zip(plans, each, strict=True)
    ]
    reserved, shortfall = float(np.mean([plan.cost for plan in plans])), float(np.mean(costs))
    missing = weeks.above(plans)
    return Bill(
        level=float(np.mean([plan.levels for plan in plans])),
        invoice=reserved if isinstance(rule, Penalty) else reserved + shortfall,
        unserved_traffic=float(missing.sum() / (weeks.rates.sum() or 1)),
        short_half_hours=float(missing.any(axis=2).mean()),
        shortfall=shortfall,
        cost=reserved + shortfall,
    )


@dataclass(frozen=True)
class BestFlat:
    """One level all week: the cheapest, when its shortfall is priced just as the plan's is.

    A flat reservation at the peak would flatter the plan, since one burst sets its price.
    """

    rule: ShortfallRule

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Plan:
        """Return that plan, for equally likely weeks. It is exact under a penalty."""
        weeks, variable = as_samples(scenarios), tariff.per_period(scenarios.periods)[1]
        if isinstance(self.rule, Penalty):
            # One more unit pays for as long as it is used 1 / factor of the time, by price.
            rates, shares = weeks.rates, [0, 1 - 1 / max(self.rule.factor, 1)]
        else:
            rates, shares = weeks.demand[..., None], np.linspace(0, 1, 51).tolist()
        weights = np.broadcast_to(variable[:, None] if variable.any() else 1, rates.shape).ravel()
        pooled, chances = Quantiles(rates.reshape(-1, 1)), weights / weights.sum()
        quantiles = [pooled.at(required_probability(share), chances) for share in shares]
        levels = np.unique(np.append(quantiles, tariff.initial_level))
        plans = (
            Plan(np.full(weeks.periods, level), tariff)
            for level in (tariff.menu.around(levels) if tariff.menu else levels)
        )
        return min(plans, key=lambda plan: bill([plan], weeks, tariff, self.rule).cost)


def baselines(
    flat: Sequence[Plan], weeks: Samples, prices: Prices, percentile: float, dates: Week | None
) -> dict[str, Bill]:
    """Bill the best flat plans, and those other ways to buy that the user gave prices for."""
    tariff, rule = dates.charged(prices.tariff) if dates else prices.tariff, prices.rule
    months = (dates.hours if dates else HOURS_A_WEEK) / HOURS_A_MONTH
    bills = {"flat": bill(flat, weeks, tariff, rule)}
    if (level := prices.held_level) is not None:
        kept = replace(tariff, initial_level=level)  # it is in force, so it pays for no change
        plan = Plan(np.full(weeks.periods, level), kept)
        held = bill([plan], weeks, kept, rule)
        extra = 0 if prices.held_price is None else level * prices.held_price * months - plan.cost
        bills["held"] = replace(held, invoice=held.invoice + extra, cost=held.cost + extra)
    if prices.percentile_price is not None:
        invoice = percentile * prices.percentile_price * months
        bills["percentile"] = Bill(percentile, invoice, 0.0, 0.0, 0.0, invoice)  # it serves all
    return bills


def directions(weeks: Weeks) -> list[Array]:
    """Return the samples of each direction of the link, by week, half hour and sample."""
    if weeks.origin is None:
        return [weeks.demand[..., None]]
    return [direction.resampled() for direction in weeks.origin.directions]


def billed_level(ways: Iterable[Array]) -> float:
    """Return the mean of each month's 95th percentile, in the direction where that is higher."""
    levels = []
    for rates in ways:
        if (count := rates.shape[2]) > BILLED_SAMPLES:  # a provider averages finer samples
            rates = rates.repeat(math.lcm(count, BILLED_SAMPLES) // count, axis=2)
            rates = rates.reshape(*rates.shape[:2], BILLED_SAMPLES, -1).mean(axis=3)
        months = np.array_split(rates, max(len(rates) // WEEKS_A_BILL, 1))
        # The highest sample outside the top 5%.
        levels.append([np.sort(month, axis=None)[-1 - month.size // 20] for month in months])
    return float(np.average(np.max(levels, axis=0), weights=[len(month) for month in months]))


class BilledBacktest(NamedTuple):
    """A back-test with each strategy's bill, cheapest first, and why any strategy has none."""

    result: Backtest
    bills: dict[str, Bill]
    baselines: dict[str, Bill]
    flat_costs: Array
    scored: Samples
    refusals: list[str]


def billed_backtest(
    weeks: Weeks, strategies: Iterable[Strategy], prices: Prices, history: int
) -> BilledBacktest:
    """Back-test the strategies and the baselines on the same weeks."""
    from tqdm import tqdm

    samples, tariff, rule = measured(weeks), prices.tariff, prices.rule
    flat = backtest(samples, {"flat": BestFlat(rule)}, tariff, rule, history=history)
    costs, plans, refusals = {}, {}, []
    named = {name_of(strategy): strategy for strategy in strategies}
    for name in tqdm(named, unit="strategy", leave=False, delay=1, disable=None):
        try:  # one by one, so that a strategy that is too large does not lose the others
            one = backtest(samples, [named[name]], tariff, rule, history=history)
            costs[name], plans[name] = one.costs[name], cast(tuple[Plan, ...], one.plans[name])
        except TooLargeError as error:
            refusals.append(str(error))
    if not costs:
        raise TooLargeError(refusals[0])
    result, scored = Backtest(costs, flat.cert, plans, history), Samples(samples.rates[history:])
    bills = {name: bill(plans[name], scored, tariff, rule) for name in result.ranking()}
    percentile = billed_level(rates[history:] for rates in directions(weeks))
    flat_plans = cast(tuple[Plan, ...], flat.plans["flat"])
    others = baselines(flat_plans, scored, prices, percentile, None)
    return BilledBacktest(result, bills, others, flat.costs["flat"], scored, refusals)
