"""What will surprise the reader of an order or a back-test. Each function yields notes."""

from collections.abc import Iterator

import numpy as np

from robustbw.model import Scenarios, Tariff
from robustbw.shortfall import Penalty, recourse_prices
from robustbw.strategies.papers import RER
from robustbw.strategies.protocol import Strategy
from robustbw.traffic.ordering.case import Case, percent
from robustbw.traffic.weeks import counted

OUT_OF_SCALE = 20  # times; tuning moves RER's price by less, and a wrong unit by far more


def on_prices(case: Case, history: int) -> Iterator[str]:
    """Point out prices at which nothing is worth reserving, and a level that cannot be kept."""
    latest, tariff = Scenarios(case.weeks.demand[-history:]), case.tariff
    if isinstance(case.rule, Penalty) and latest.demand.any():  # then RER's plan is the best
        best = RER(case.rule.factor * tariff.variable)
        if not best.plan(latest, tariff).levels.any():
            is_fixed = bool(best.plan(latest, Tariff(0, tariff.variable)).levels.any())
            yield (
                "at these prices the cheapest plan reserves nothing, so all traffic goes "
                f"unserved; {_why_nothing(case, is_fixed)}"
            )
    menu = case.terms.menu
    if (initial := tariff.initial_level) and menu and not menu.offers(initial):
        yield (
            f"the initial level {initial:g} cannot be ordered, so each plan leaves it at once; "
            f"list it in {case.option('levels')} if it may be kept"
        )


def _why_nothing(case: Case, is_fixed: bool) -> str:
    penalty = "--penalty" if case.on_command_line else "the factor of the Penalty"
    if not is_fixed:
        return f"raise {penalty}"
    whose = "" if case.on_command_line else " of the tariff"
    return (
        f"the cause is the charge of {np.min(case.tariff.fixed):g} for each change. Give your "
        f"provider's with {case.option('fixed')}{whose}, raise {penalty}, or give the level that "
        f"you hold now with {case.option('initial_level')}{whose}"
    )


def on_recourse(strategy: Strategy, case: Case) -> Iterator[str]:
    """Point out an RER whose price was meant for another tariff, such as the paper's."""
    while hasattr(strategy, "strategy"):  # a wrapper
        strategy = strategy.strategy
    variable = float(np.mean(case.tariff.variable))
    fitting = case.rule.factor * variable
    if not (isinstance(strategy, RER) and fitting):
        return
    recourse = float(np.mean(recourse_prices(strategy.recourse, case.tariff, case.weeks.periods)))
    if not fitting / OUT_OF_SCALE <= recourse <= fitting * OUT_OF_SCALE:
        fix = "--strategy rer" if case.on_command_line else "leaving out the strategy"
        yield (
            f"{strategy} is out of scale with the tariff: it prices a missing unit at "
            f"{recourse / variable:,.6g} times a reserved one, where shortfall counts "
            f"{case.rule.factor:g} times; {fix} takes the price from the tariff"
        )


def on_weeks(case: Case, weeks: int) -> Iterator[str]:
    """Say how the latest weeks are billed, and what of them no level covers."""
    detail = case.detail(weeks)
    is_peak = bool(case.weeks._origin and case.weeks._origin.summary == "peak")
    if detail.is_finer and not is_peak:
        yield (
            "traffic unserved is measured on the samples, but plans and their expected cost "
            "follow half-hour means; to cover the samples, read with "
            f"{case.option('summary', 'peak')}"
        )
    if case.terms.percentile_price is not None and not detail.is_finer:
        yield (
            "half-hour means understate the 95th percentile of 5-minute samples, which providers "
            "bill; export those if you can"
        )
    if above := case.above_top(weeks):
        yield (
            f"demand is above the top level, {above['top']:,.12g}, in "
            f"{counted(above['half_hours'], 'half hour')} of the latest {counted(weeks, 'week')}, "
            f"and reaches {above['peak']:,.6g}; "
            f"no level covers that {percent(above['traffic'])} of the traffic"
        )
