"""Next week's reservations, with their dates and their bill."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

import robustbw as rb
from robustbw import charts
from robustbw._checks import whole_number
from robustbw._files import write_all
from robustbw._optional import require
from robustbw._table import Table
from robustbw.charts.costs import CREDITS
from robustbw.policy import Contract
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule, recourse_prices
from robustbw.strategies.protocol import check_strategy, name_of
from robustbw.traffic.ordering import billing, report, wording
from robustbw.traffic.ordering.billing import Bill
from robustbw.traffic.ordering.calendar import Week, week_to_plan
from robustbw.traffic.ordering.prices import Prices
from robustbw.traffic.planning.forecast import Forecast, Method
from robustbw.traffic.planning.rolling import HISTORY, default_history
from robustbw.traffic.planning.samples import Samples, as_samples, measured, policy_for
from robustbw.traffic.reading import TrafficWarning
from robustbw.traffic.weeks import Weeks, counted
from robustbw.week import PERIODS, clock_time

if TYPE_CHECKING:
    import pandas as pd

EMPTY_START = "the plan reserves nothing"  # opens a note, at which the command stops


@dataclass(frozen=True, eq=False, repr=False)
class Order:
    """Dated reservations for one week, and how they compare. `order` returns one.

    Its figures are in sample: means over the weeks planned from, or over the forecast's scenarios.

    Attributes:
        plan: The level in each half hour.
        bills: The `bill` of the ``"plan"``, followed by the `baselines`.
        notes: What was assumed or may surprise, from reading the traffic on.
    """

    plan: rb.Plan
    bills: Mapping[str, Bill]
    notes: tuple[str, ...]
    week: Week
    weeks: Weeks
    history: int | None  # as it was asked for
    prices: Prices
    strategy: rb.Strategy
    forecast: Method | None
    scenarios: Samples  # what was planned for and billed

    @property
    def invoice(self) -> float:
        """What the provider bills for the week. Under `Adaptation`, with the expected top-ups."""
        return self.bill.invoice

    @property
    def bill(self) -> Bill:
        """The invoice, with the traffic unserved and the price of that."""
        return self.bills["plan"]

    @property
    def baselines(self) -> Mapping[str, Bill]:
        """The same for ``"flat"``, and for ``"held"`` and ``"percentile"`` if they were given."""
        return {name: bill for name, bill in self.bills.items() if name != "plan"}

    @property
    def mondays(self) -> tuple[date, ...]:
        """The first days of the weeks planned from."""
        return self.weeks.mondays[-(self.history or HISTORY) :]

    @property
    def reservations(self) -> list[dict[str, object]]:
        """The rows of the command's CSV. Their costs add up to the plan's."""
        tariff, levels, week = self.week.charged(self.prices.tariff), self.plan.levels, self.week
        fixed, variable = tariff.per_period(PERIODS)
        costs = variable * levels + fixed * (np.diff(levels, prepend=tariff.initial_level) != 0)
        return [
            {
                "from": clock_time(start),
                "to": clock_time(stop, is_end=True),
                "level": level,
                "start": week.moment(start).isoformat(),
                "end": week.moment(stop).isoformat(),
                "zone": week.zone,
                "unit": self.weeks.unit,
                "hours": float(week.lengths[start:stop].sum() / 2),
                "cost": float(costs[start:stop].sum()),
                "currency": self.prices.currency,
            }
            for start, stop, level in self.plan.segments
        ]

    def to_frame(self) -> "pd.DataFrame":
        """Return the reservations as a DataFrame, in which `start` and `end` are times."""
        require("pandas", "traffic", "to_frame")
        import pandas as pd

        return pd.DataFrame(self.reservations).assign(
            start=pd.Series([self.week.moment(segment.start) for segment in self.plan.segments]),
            end=pd.Series([self.week.moment(segment.stop) for segment in self.plan.segments]),
        )

    def chart(self, top: float | None = None) -> charts.Chart:
        """Draw the plan over the peaks of the weeks that it was made for, up to the level `top`."""
        return charts.plan_picture(
            self.plan,
            self.scenarios,
            self.week.charged(self.prices.tariff),
            title="The plan",
            unit=str(self.weeks.unit),
            top=top,
            currency=self.prices.currency or CREDITS,
            total=self.bill.cost,
        )

    def report(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Run a back-test, and write one HTML page to `path`. With no path, return the HTML."""
        if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"path is {str(path)!r}; it must end in .html")
        asked = self.history or len(self.weeks)
        history = asked if asked < len(self.weeks) else default_history(self.weeks)
        evidence = report.evidence(self.weeks, self.strategy, self.prices, history)
        page = report.render("report.html", **self._shown(), **evidence)
        if path is None:
            return page
        write_all({Path(path): page.encode()})
        return None

    def __repr__(self) -> str:
        plan, prices, shown = self.plan, self.prices, self._shown()
        lines = [
            *shown["heading"],
            f"{shown['table']}\n\n{wording.bills_table(self.bills, self.weeks, prices)}\n",
            f"The reservations cost {prices.per_week(plan.cost, self.week.hours)}: "
            f"fixed {plan.fixed_cost:,.2f}, variable {plan.variable_cost:,.2f}.",
            f"Expected cost {prices.per_week(self.bill.cost, self.week.hours)} with shortfall.",
            *wording.verdicts(self.bills, self.weeks, prices),
            f"These are in sample: means over {shown['basis']}.",
        ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return report.render("notebook.html", **self._shown())

    def _shown(self) -> dict[str, Any]:
        """Return what the terminal, the notebook and the report all show."""
        tariff, week, mondays = self.prices.tariff, self.week, self.mondays
        inner = self.strategy.strategy if isinstance(self.strategy, Forecast) else self.strategy
        heading = [
            f"Strategy: {wording.aim(inner, tariff)}",
            f"Planned from {counted(len(mondays), 'week')}, the latest from {mondays[-1]}",
            *([f"Forecast: {self.forecast.name}"] if self.forecast else []),
            f"For {week}, {tariff.menu}" if tariff.menu else f"For {week}",
        ]
        # A level of the provider's is written with all its digits.
        write = "{:,.12g}".format if tariff.menu else wording.rounded
        rows = [
            [week.written(start), week.written(stop, is_end=True), write(level)]
            for start, stop, level in self.plan.segments
        ]
        table = Table(["from", "to", self.weeks.unit], rows)
        basis = "the forecast's scenarios" if self.forecast else "the weeks planned from"
        return {"order": self, "heading": heading, "table": table, "basis": basis}


def order(
    weeks: Weeks,
    strategy: rb.Strategy | None = None,
    tariff: rb.Tariff | None = None,
    rule: ShortfallRule = PAPERS_PENALTY,
    *,
    forecast: bool = False,
    history: int | None = None,
    week: date | str | None = None,
    levels: ArrayLike | None = None,
    step: float | None = None,
    held_level: float | None = None,
    held_price: float | None = None,
    percentile_price: float | None = None,
    currency: str | None = None,
) -> Order:
    """Plan the coming week from past ones, and set its invoice beside other ways to buy.

    The plan and its bills are worked out on the file's own samples, as in `backtest`.

    Args:
        weeks: Those of `read_weeks`, in a known unit.
        strategy: One that plans ahead. By default RER at the rule's price of a missing unit, or
            under `Adaptation`, `TopUpRecourse`.
        tariff: The provider's prices, such as a `MonthlyTariff`. Required.
        rule: `Penalty` or `Adaptation`.
        forecast: Whether to wrap the strategy in a `Forecast`.
        history: How many of the latest weeks to plan from. By default up to 12.
        week: The Monday from which to date the plan. By default the coming one.
        levels: The only levels on offer, as for `OnLevels`.
        step: In place of `levels`: 0 and every multiple of this.
        held_level: The flat level that you hold now, as one more baseline.
        held_price: What 1 Mbit/s of that costs a month. By default the tariff's price.
        percentile_price: The same for a 95th-percentile bill, as another baseline.
        currency: A label for the costs, such as ``"EUR"``.

    Warns:
        TrafficWarning: For each thing that was assumed, or may surprise.

    >>> from robustbw.traffic import MonthlyTariff
    >>> weeks = Weeks([[100] * 336] * 4, [date(2090, 1, day) for day in (2, 9, 16, 23)], "Mbit/s")
    >>> mine = order(weeks, tariff=MonthlyTariff(fixed=1, monthly=7.3), held_level=150)
    >>> round(mine.invoice), round(mine.baselines["held"].invoice), mine.reservations[0]["start"]
    (169, 252, '2090-01-30T00:00:00')
    """
    if not isinstance(weeks, Weeks) or weeks.periods != PERIODS:
        raise ValueError("weeks must be dated weeks of 336 half hours, as from traffic.read_weeks")
    if tariff is None:
        raise ValueError("give a tariff, as in tariff=traffic.MonthlyTariff(fixed=0.5, monthly=1)")
    prices = Prices(tariff, rule, held_level, held_price, percentile_price, currency)
    history = None if history is None else whole_number("history", history, 1)
    if history and history > len(weeks):
        raise ValueError(f"`history` is {history}, but the file has {counted(len(weeks), 'week')}")
    latest, dates = slice(-(history or HISTORY), None), week_to_plan(weeks, week)

    # Levels move from the wrappers to the tariff, since the flat baseline must keep to them too.
    strategy = default_strategy(prices) if strategy is None else strategy
    check_strategy(strategy)
    if levels is not None or step is not None:
        strategy = rb.OnLevels(strategy, levels, step=step)
    choose_by = rule
    while isinstance(strategy, rb.OnLevels | Forecast):
        if isinstance(strategy, rb.OnLevels):
            tariff = replace(tariff, menu=strategy.menu & tariff.menu)
        else:  # unless it was given a rule, it chooses by the cost that the order prints
            forecast, choose_by = True, rule if strategy.rule is PAPERS_PENALTY else strategy.rule
        strategy = strategy.strategy
    whole = Forecast(strategy, choose_by) if forecast else strategy
    prices, charged = replace(prices, tariff=tariff), dates.charged(tariff)

    past = Samples(measured(weeks).rates[latest])
    method = whole.choose(past, tariff) if isinstance(whole, Forecast) else None
    scenarios = as_samples(method.scenarios) if method else past
    plan = _plan_ahead(strategy, scenarios, charged, dates)

    percentile = billing.billed_level(rates[latest] for rates in billing.directions(weeks))
    if method and (before := billing.billed_level([past.rates])):  # a forecast has no directions
        percentile *= billing.billed_level([scenarios.rates]) / before
    flat = [billing.BestFlat(rule).plan(scenarios, charged)]
    bills = {"plan": billing.bill([plan], scenarios, charged, rule)}
    bills |= billing.baselines(flat, scenarios, prices, percentile, dates)

    notes = [*wording.notes_on_prices([strategy], weeks, scenarios, prices)]
    if plan.levels[0] == tariff.initial_level == 0:
        # From any other level, the week would open with a change whatever it reserved.
        paid = replace(charged, fixed=np.r_[0, charged.per_period(PERIODS)[0][1:]])
        if _plan_ahead(strategy, scenarios, paid, dates).levels[0]:
            notes.append(
                f"{EMPTY_START} until {clock_time(plan.segments[0].stop, is_end=True)}, to save a "
                "change from a level of 0; check `fixed`, and give the level that will be in force "
                "on Monday as `initial_level`"
            )
    notes += wording.notes_on_weeks(weeks, history, dates)
    for note in notes:
        warnings.warn(note, TrafficWarning, stacklevel=2)
    told = (*(weeks.origin.notes if weeks.origin else ()), *notes)
    return Order(plan, bills, told, dates, weeks, history, prices, whole, method, scenarios)


def default_strategy(prices: Prices) -> rb.Strategy:
    """Return the strategy that aims at the least expected cost under the rule."""
    if isinstance(prices.rule, rb.Adaptation):
        return rb.TopUpRecourse(prices.rule)
    return rb.RER(prices.rule.factor * prices.tariff.variable)


def _plan_ahead(strategy: rb.Strategy, weeks: Samples, tariff: rb.Tariff, week: Week) -> rb.Plan:
    """Return the strategy's plan, and refuse any other kind of policy."""
    name = name_of(strategy)
    if isinstance(strategy, rb.RER) and strategy.recourse is not None:
        # Traffic is missed for as long as a period lasts, too.
        strategy = rb.RER(recourse_prices(strategy.recourse, tariff, PERIODS) * week.lengths)
    policy = policy_for(strategy, weeks, tariff, name)
    if isinstance(policy, Contract):
        raise ValueError(
            f"{name} has {policy.extra}, but an order is one level for each half hour, from one "
            "provider; traffic.backtest can score it"
        )
    if not isinstance(policy, rb.Plan):
        raise ValueError(f"{name} decides during the week, so it gives no order to place ahead")
    return policy
