"""From Python, all that ``robustbw plan`` gives."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from robustbw._checks import amount, expect, whole_number
from robustbw._files import write_all
from robustbw._optional import require
from robustbw.charts import Chart
from robustbw.model import Menu, Plan, Tariff
from robustbw.shortfall import PAPERS_PENALTY, Adaptation, ShortfallRule, check_rule
from robustbw.strategies.on_levels import AboveTopWarning, OnLevels
from robustbw.strategies.papers import RER
from robustbw.strategies.protocol import Strategy, check_strategy
from robustbw.strategies.risk import TopUpRecourse
from robustbw.traffic.ordering import page, pictures
from robustbw.traffic.ordering.bill import Bill
from robustbw.traffic.ordering.calendar import as_monday
from robustbw.traffic.ordering.case import Case
from robustbw.traffic.ordering.proposal import Proposal, propose
from robustbw.traffic.ordering.terms import MonthlyTariff, Terms, is_currency
from robustbw.traffic.ordering.trial import trial_for_report
from robustbw.traffic.planning.forecast import Forecast
from robustbw.traffic.reading import TrafficWarning
from robustbw.traffic.weeks import Weeks
from robustbw.week import PERIODS

if TYPE_CHECKING:
    import pandas as pd


class Order:
    """Dated reservations for one week, and how they compare. `order` returns one.

    Its figures are in sample: means over the weeks planned from, or over the forecast's scenarios.
    """

    def __init__(self, proposal: Proposal, strategy: Strategy, history: int | None) -> None:
        self._proposal, self._strategy, self._history = proposal, strategy, history

    @property
    def plan(self) -> Plan:
        """The level in each half hour."""
        return self._proposal.plan

    @property
    def invoice(self) -> float:
        """What the provider bills for the week. Under `Adaptation`, with the expected top-ups."""
        return self.bill.invoice

    @property
    def bill(self) -> Bill:
        """The invoice, with the traffic unserved and the price of that."""
        return self._proposal.outcome.plan

    @property
    def baselines(self) -> Mapping[str, Bill]:
        """The same for ``"flat"``, and for ``"held"`` and ``"percentile"`` if they were given."""
        return dict(self._proposal.outcome.baselines)

    @property
    def reservations(self) -> list[dict[str, object]]:
        """The rows of the command's CSV."""
        return self._proposal.rows()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or may surprise, from reading the traffic on."""
        return tuple(self._proposal.case.notes)

    def to_frame(self) -> "pd.DataFrame":
        """Return the reservations as a DataFrame, in which `start` and `end` are times."""
        require("pandas", "traffic", "to_frame")
        import pandas as pd

        week, segments = self._proposal.week, self.plan.segments
        return pd.DataFrame(self.reservations).assign(
            start=pd.Series([week.moment(segment.start) for segment in segments]),
            end=pd.Series([week.moment(segment.stop) for segment in segments]),
        )

    def chart(self) -> Chart:
        """Draw the plan over the weeks that it was made for."""
        return pictures.plan_chart(self._proposal)

    def report(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Run a back-test, and write one HTML page to `path`. With no path, return the HTML."""
        if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"path is {str(path)!r}; it must end in .html")
        case = replace(self._proposal.case, notes=list(self.notes))  # the back-test adds its own
        with warnings.catch_warnings(action="ignore", category=AboveTopWarning):
            trial = trial_for_report(self._strategy, self._history, case)
        content = page.page(replace(self._proposal, case=case), trial)
        if path is None:
            return content.decode()
        write_all({Path(path): content})
        return None

    def __repr__(self) -> str:
        return self._proposal.text()

    def _repr_html_(self) -> str:
        return page.summary(self._proposal)


def order(
    weeks: Weeks,
    strategy: Strategy | None = None,
    tariff: Tariff | None = None,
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

    Args:
        weeks: Those of `read_weeks`.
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

    >>> weeks = Weeks([[100] * 336] * 4, [date(2090, 1, day) for day in (2, 9, 16, 23)], "Mbit/s")
    >>> mine = order(weeks, tariff=MonthlyTariff(fixed=1, monthly=7.3), held_level=150)
    >>> round(mine.invoice), round(mine.baselines["held"].invoice), mine.reservations[0]["start"]
    (169, 252, '2090-01-30T00:00:00')
    """
    if not isinstance(weeks, Weeks) or weeks.periods != PERIODS:
        raise ValueError("weeks must be dated weeks of 336 half hours, as from traffic.read_weeks")
    if tariff is None:
        raise ValueError("give a tariff, as in tariff=traffic.MonthlyTariff(fixed=0.5, monthly=1)")
    expect("tariff", tariff, Tariff)
    check_rule(rule)
    if currency is not None and not is_currency(currency):
        raise ValueError(f"currency is {currency!r:.60}; it must be a short name, such as 'EUR'")
    strategy = _default(tariff, rule) if strategy is None else strategy
    check_strategy(strategy)
    given = tariff.menu if levels is None and step is None else Menu(levels, step) & tariff.menu
    strategy, menu = _without_levels(strategy, given)
    if forecast and not isinstance(strategy, Forecast):
        strategy = Forecast(strategy, rule)
    terms = Terms(
        levels=menu.levels if menu else None,
        step=menu.step if menu else None,
        monthly=tariff.monthly if isinstance(tariff, MonthlyTariff) else None,
        percentile_price=_if_given("percentile_price", percentile_price),
        currency=currency,
        held_level=_if_given("held_level", held_level),
        held_price=_if_given("held_price", held_price),
    )
    history = None if history is None else whole_number("history", history, 1)
    monday = None if week is None else as_monday(week)
    return _place(strategy, Case(weeks, tariff, rule, terms, []), history, monday)


def _place(strategy: Strategy, case: Case, history: int | None, monday: date | None) -> Order:
    with warnings.catch_warnings(action="ignore", category=AboveTopWarning):  # a note says more
        proposal = propose(strategy, case, history, monday)
    for note in case.notes:
        warnings.warn(note, TrafficWarning, stacklevel=3)
    if origin := case.weeks._origin:
        case.notes[:0] = origin.notes  # the reader has warned of these already
    return Order(proposal, strategy, history)


def _default(tariff: Tariff, rule: ShortfallRule) -> Strategy:
    if isinstance(rule, Adaptation):
        return TopUpRecourse(rule)
    return RER(rule.factor * tariff.variable)


def _without_levels(strategy: Strategy, menu: Menu | None) -> tuple[Strategy, Menu | None]:
    """Take the levels out of an `OnLevels`, since the flat baseline must keep to them too."""
    if isinstance(strategy, Forecast):
        inner, menu = _without_levels(strategy.strategy, menu)
        return replace(strategy, strategy=inner), menu
    if not isinstance(strategy, OnLevels):
        return strategy, menu
    return _without_levels(strategy.strategy, strategy.menu & menu)


def _if_given(name: str, value: float | None) -> float | None:
    return None if value is None else amount(name, value)
