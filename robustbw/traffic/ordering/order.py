"""An order: the plan for a week with dates, and how it fares on what it was planned from."""

from dataclasses import dataclass
from datetime import date

from robustbw._table import Table
from robustbw.model import Plan, Scenarios, TooLargeError
from robustbw.strategies.protocol import Strategy, name_of, policy_of
from robustbw.traffic.ordering.baselines import BestFlat, percentile_bill
from robustbw.traffic.ordering.calendar import Week, week_to_plan
from robustbw.traffic.ordering.case import Case
from robustbw.traffic.ordering.outcome import Outcome, mean_cost
from robustbw.traffic.planning.forecast import Forecast, Method
from robustbw.traffic.planning.rolling import HISTORY
from robustbw.traffic.weeks import counted
from robustbw.week import clock_time


@dataclass(frozen=True)
class Order:
    """A plan and where it came from.

    Attributes:
        name: The strategy's.
        mondays: Of the weeks planned from.
        scenarios: Those weeks, or what the forecast made of them.
        method: How the forecast did so and why, if there was one.
    """

    case: Case
    name: str
    plan: Plan
    week: Week
    mondays: tuple[date, ...]
    scenarios: Scenarios
    method: Method | None
    outcome: Outcome

    @property
    def title(self) -> str:
        """The strategy, and how much it had to go on."""
        return f"{self.name}, planned from {counted(len(self.mondays), 'week')}"

    @property
    def basis(self) -> str:
        """What the outcome is a mean over."""
        return "the forecast's scenarios" if self.method else "the weeks planned from"

    def heading(self) -> list[str]:
        """Say what the order is for, and how it was made."""
        lines = [f"{self.title}, the latest from {self.mondays[-1]}"]
        if self.method:
            lines.append(f"Forecast: {self.method.name}")
        menu = self.case.terms.menu
        return [*lines, f"For {self.week}, {menu}" if menu else f"For {self.week}"]

    def table(self) -> Table:
        """Return the reservations. A level of the provider's is written with all its digits."""
        write = "{:,.12g}".format if self.case.terms.menu else _rounded
        rows = [
            [self._when(start), self._when(stop, is_end=True), write(level)]
            for start, stop, level in self.plan.segments
        ]
        return Table(["from", "to", self.case.weeks.unit or "level"], rows)

    def rows(self) -> list[dict[str, object]]:
        """Return the reservations for CSV and JSON."""
        return [
            {
                "from": clock_time(start),
                "to": clock_time(stop, is_end=True),
                "level": level,
                "start": self.week.moment(start).isoformat(),
                "end": self.week.moment(stop).isoformat(),
                "zone": self.week.zone,
            }
            for start, stop, level in self.plan.segments
        ]

    def _when(self, period: int, is_end: bool = False) -> str:
        return f"{self.week.day(period, is_end)} {clock_time(period, is_end)}"


def make_order(strategy: Strategy, case: Case, history: int, monday: date | None) -> Order:
    """Plan the week from `monday`, or the next, from the latest `history` weeks."""
    week, name = week_to_plan(case.weeks, monday, case.notes), name_of(strategy)
    scenarios, mondays = Scenarios(case.weeks.demand[-history:]), case.weeks.mondays[-history:]
    method = None
    try:
        if isinstance(strategy, Forecast):  # the order shows which scenarios it chose, and why
            forecast = Forecast(case.terms.hold(strategy.strategy), strategy.rule)
            method = forecast.choose(scenarios, case.tariff)
            strategy, scenarios = strategy.strategy, method.scenarios
            _note_forecast_above_top(scenarios, history, case)
        plan = policy_of(case.terms.hold(strategy), scenarios, case.tariff)
    except TooLargeError as error:
        raise TooLargeError(f"{error} (see --strategy and --history)") from None
    if not isinstance(plan, Plan):
        raise ValueError(f"{name} decides during the week, so it gives no order to place ahead")
    outcome = _in_sample(plan, scenarios, case)
    return Order(case, name, plan, week, mondays, scenarios, method, outcome)


def history_for_order(case: Case, asked: int | None) -> int:
    """Return how many weeks the order is planned from."""
    weeks = len(case.weeks)
    has = f"the file has {counted(weeks, 'whole week')}"
    if asked and asked > weeks:
        raise ValueError(f"--history is {asked}, but {has}")
    if asked is None and weeks > HISTORY:
        case.notes.append(f"{has}; planned from the latest {HISTORY}, which --history changes")
    if asked is None and weeks < 4:
        case.notes.append(f"{has}, too few to show how much weeks differ; expect shortfalls")
    return asked or min(HISTORY, weeks)


def _note_forecast_above_top(scenarios: Scenarios, history: int, case: Case) -> None:
    """Growing traffic can pass the top level in the forecast before it has in any measured week."""
    measured, expected = case.weeks.demand[-history:].max(), scenarios.demand.max()
    if case.terms.levels and measured <= (top := case.terms.levels[-1]) < expected:
        case.notes.append(f"the forecast reaches {expected:,.6g}, above the top level, {top:,.12g}")


def _in_sample(plan: Plan, scenarios: Scenarios, case: Case) -> Outcome:
    tariff, rule = case.tariff, case.rule
    flat = BestFlat(rule, case.terms.menu).plan(scenarios, tariff)
    baselines = {"flat": mean_cost(rule.costs(flat, scenarios, tariff), scenarios)}
    if case.terms.percentile_price is not None:
        baselines["percentile"] = percentile_bill(scenarios, case.terms.percentile_price)
    return Outcome.of(plan.levels, scenarios, rule.costs(plan, scenarios, tariff), baselines)


def _rounded(level: float) -> str:
    return f"{level:.3g}" if 0 < level < 1 else f"{level:,.2f}"
