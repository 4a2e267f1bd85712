"""Run a back-test, and measure each strategy against the baselines."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from robustbw._table import Table
from robustbw.model import Plan, Scenarios, TooLargeError
from robustbw.strategies.protocol import Strategy, name_of
from robustbw.traffic.ordering.baselines import BestFlat, billed_by_month, given_baselines
from robustbw.traffic.ordering.bill import Bill, Meter
from robustbw.traffic.ordering.case import Case, percent
from robustbw.traffic.ordering.outcome import HEADINGS, Outcome
from robustbw.traffic.planning.rolling import HISTORY, Backtest, backtest
from robustbw.traffic.weeks import counted


@dataclass(frozen=True)
class Trial:
    """A back-test, with each strategy's outcome, cheapest first, and the flat baseline's costs."""

    result: Backtest
    outcomes: dict[str, Outcome]
    flat: Backtest

    def table(self) -> Table:
        """Return each strategy's invoice and how that compares, and what it left unserved."""
        baselines = next(iter(self.outcomes.values())).baselines
        rows = [
            [name, f"{bill.invoice:,.2f}"]
            + [_more(bill.invoice, theirs.invoice) for theirs in baselines.values()]
            + [percent(bill.unserved_traffic), percent(bill.short_half_hours)]
            for name, bill in ((name, outcome.plan) for name, outcome in self.outcomes.items())
        ]
        against = [f"vs {HEADINGS[name]}" for name in baselines]
        return Table(["strategy", "invoice", *against, "unserved", "half hours short"], rows)


def history_for_trial(case: Case, asked: int | None) -> int:
    """Return how many weeks each plan of the back-test is made from."""
    weeks = len(case.weeks)
    has = f"the file has {counted(weeks, 'whole week')}"
    if weeks < 2:
        raise ValueError(f"{has}; a back-test needs one to plan from and one to score")
    if asked and asked >= weeks:
        most = case.option("history", weeks - 1)
        raise ValueError(f"{case.option('history')} is {asked}, but {has}; use {most} or less")
    history = asked or min(HISTORY, weeks // 2)
    if not asked and history < HISTORY:
        case.notes.append(f"{has}, so used {case.option('history', history)} in place of {HISTORY}")
    return history


def run_trial(strategies: Iterable[Strategy], case: Case, history: int) -> Trial:
    """Back-test the strategies and the baselines on the same weeks."""
    # The names leave out the levels, which are the same for all.
    result = _try_each({name_of(one): case.terms.hold(one) for one in strategies}, case, history)
    flat = _try_each({"flat": BestFlat(case.rule, case.terms.menu)}, case, history)
    scored = Scenarios(case.weeks.demand[history:])
    meter = Meter(scored, case.detail(len(scored)), case.tariff, case.rule)
    billed = billed_by_month(meter.detail, len(scored))
    baselines = {"flat": _bill(flat, "flat", meter), **given_baselines(case, meter, billed)}
    outcomes = {name: Outcome(_bill(result, name, meter), baselines) for name in result.ranking()}
    return Trial(result, outcomes, flat)


def _bill(result: Backtest, name: str, meter: Meter) -> Bill:
    plans = cast(tuple[Plan, ...], result.plans[name])
    levels = np.array([plan.levels for plan in plans])
    return meter.bill(levels, float(np.mean([plan.cost for plan in plans])), result.costs[name])


def trial_for_report(strategy: Strategy, asked: int | None, case: Case) -> Trial | None:
    """Back-test the plan's strategy for the report, which is still of use if that fails."""
    weeks = len(case.weeks)
    if weeks < 2:
        case.notes.append("the report has no back-test, which needs at least 2 whole weeks")
        return None
    history = asked if asked and asked < weeks else min(HISTORY, weeks // 2)
    try:
        return run_trial([strategy], case, history)
    except TooLargeError as error:
        case.notes.append(f"the report has no back-test: {error}")
        return None


def _try_each(strategies: Mapping[str, Strategy], case: Case, history: int) -> Backtest:
    """Test the strategies one by one, so that one that is too large does not lose the others."""
    from tqdm import tqdm

    results, refusals = {}, []
    for name in tqdm(strategies, unit="strategy", leave=False, delay=1, disable=None):
        try:
            results[name] = backtest(
                case.weeks, {name: strategies[name]}, case.tariff, case.rule, history=history
            )
        except TooLargeError as error:
            refusals.append(case.too_large(error))
    if not results:
        raise TooLargeError(refusals[0])
    case.notes.extend(f"left out a strategy: {refusal}" for refusal in refusals)
    return Backtest(
        costs={name: result.costs[name] for name, result in results.items()},
        cert=next(iter(results.values())).cert,
        plans={name: result.plans[name] for name, result in results.items()},
        history=history,
    )


def _more(ours: float, theirs: float) -> str:
    return f"{ours / theirs - 1:+z.1%}" if theirs else "undefined"
