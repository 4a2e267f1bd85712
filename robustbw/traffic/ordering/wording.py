"""What the reader of an order or a back-test is told: the strategy, the bills, and the notes.

Notes and errors name an argument in backquotes, which the commands write as its flag.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

import robustbw as rb
from robustbw._table import Table
from robustbw.shortfall import recourse_prices
from robustbw.strategies.protocol import name_of
from robustbw.traffic.ordering.bills import Bill, directions
from robustbw.traffic.ordering.calendar import FIXED_OFFSET, WEEK, Week
from robustbw.traffic.ordering.prices import HOURS_A_WEEK, Prices
from robustbw.traffic.planning.samples import Samples, policy_for
from robustbw.traffic.weeks import Weeks, counted
from robustbw.week import PERIODS

BASELINES = {
    "flat": "the best flat reservation",
    "held": "what you hold now",
    "percentile": "a 95th-percentile bill",
}
HEADINGS = {"plan": "the plan", "flat": "best flat", "held": "held now", "percentile": "95th pct."}
OUT_OF_SCALE = 20  # times; tuning moves RER's price by less, and a wrong unit by far more


def aim(strategy: rb.Strategy, tariff: rb.Tariff) -> str:
    """Describe one of the package's strategies. Any other keeps its own name.

    >>> aim(rb.SCC(0.9), rb.Tariff(1, 1))
    'cover each half hour with a chance of 90%'
    """
    match strategy:
        case rb.RER() if np.any(tariff.variable):
            times = f"{_factor(strategy, tariff):,.2f}".rstrip("0").rstrip(".")
            return (
                f"the least expected cost, counting unserved traffic at {times} times "
                "the price of reserving it"
            )
        case rb.RER():
            return "the least expected cost, when reserving is free"
        case rb.DED():
            return "cover the mean traffic of each half hour"
        case rb.DSU(surcharge=surcharge):
            return f"cover the mean traffic of each half hour, plus {100 * surcharge:g}%"
        case rb.DWC():
            return "cover the highest traffic seen in each half hour"
        case rb.SCC(confidence=confidence):
            return f"cover each half hour with a chance of {100 * confidence:g}%"
        case rb.CC(confidence=confidence):
            return f"cover the whole week with a chance of {100 * confidence:g}%"
        case rb.SingleAllocation():
            return "one level all week, at the highest traffic seen"
        case rb.TopUpRecourse():
            return "a low expected cost, with any shortfall bought at short notice"
        case rb.MinMaxRegret():
            return "stay close to the cost of hindsight, even in the worst week"
        case rb.CVaR(confidence=confidence, weight=weight):
            mean = f", with {100 - 100 * weight:g}% of the weight on all weeks" * (weight < 1)
            return f"a low cost in the worst {100 - 100 * confidence:g}% of weeks{mean}"
        case rb.Budgeted(budget=budget):
            return f"a low cost even if any {budget:g} half hours are at their highest"
    return name_of(strategy)


def _factor(strategy: rb.RER, tariff: rb.Tariff) -> float:
    """Return the price of a missing unit, in reserved ones."""
    recourse = recourse_prices(strategy.recourse, tariff, PERIODS)
    return float(recourse.mean() / np.mean(tariff.variable))


def bills_table(bills: Mapping[str, Bill], weeks: Weeks, prices: Prices) -> Table:
    """Set the plan's bill and the baselines' side by side, with the cash apart from any penalty."""
    is_lost = isinstance(prices.rule, rb.Penalty)
    shortfall = "notional price of that, not billed" if is_lost else "top-ups, within the invoice"
    rows = [
        [f"mean level ({weeks.unit})", *(rounded(bill.level) for bill in bills.values())],
        ["invoice", *(f"{bill.invoice:z,.2f}" for bill in bills.values())],
        [f"traffic {_fate(prices)}", *(percent(bill.unserved_traffic) for bill in bills.values())],
        [shortfall, *(f"{bill.shortfall:,.2f}" for bill in bills.values())],
    ]
    return Table([f"{prices.currency or 'costs'} a week", *map(HEADINGS.get, bills)], rows)


def verdicts(bills: Mapping[str, Bill], weeks: Weeks, prices: Prices) -> Iterator[str]:
    """Say what the plan leaves unserved, and how its invoice compares."""
    ours, fate = bills["plan"], _fate(prices)
    left, short = percent(ours.unserved_traffic), percent(ours.short_half_hours)
    yield f"{fate.capitalize()}: {left} of the traffic, in {short} of the half hours."
    for name in filter(BASELINES.get, bills):
        invoice, other = bills[name].invoice, percent(bills[name].unserved_traffic)
        gain = round(invoice - ours.invoice, 2)
        amount = f"{prices.money(abs(gain))} a week"
        share = f" ({abs(1 - ours.invoice / invoice):.1%})" if round(invoice, 2) else ""
        verdict = f"saves {amount}{share}" if gain > 0 else f"costs {amount} more{share}"
        rest = "" if left == other else f", with {left} {fate} in place of {other}"
        yield (
            f"Against {BASELINES[name]}, invoiced at {prices.money(invoice)}, "
            f"it {verdict if gain else 'costs the same'}{rest}."
        )
    if "percentile" in bills and len(directions(weeks)) > 1:
        yield "That bill is on the higher of the two directions' own percentiles."


def notes_on_prices(
    strategies: Iterable[rb.Strategy], weeks: Weeks, billed: Samples, prices: Prices
) -> Iterator[str]:
    """Point out prices and levels that do not suit each other, or the `billed` traffic."""
    tariff, factor = prices.tariff, prices.rule.factor
    if isinstance(prices.rule, rb.Penalty) and billed.demand.any():  # then RER's plan is the best
        best = policy_for(rb.RER(factor * tariff.variable), billed, tariff)
        if isinstance(best, rb.Plan) and not best.levels.any():
            cause = (
                f"the cause is the charge of {np.min(tariff.fixed):g} for each change. Check "
                "`fixed`, raise the `penalty`, or give the level in force as `initial_level`"
            )
            yield (
                "at these prices the cheapest plan reserves nothing, so all traffic goes unserved; "
                + (cause if factor > 1 and np.any(tariff.fixed) else "raise the `penalty`")
            )
    for strategy in strategies:
        while hasattr(strategy, "strategy"):  # a wrapper
            strategy = strategy.strategy
        if isinstance(strategy, rb.RER) and np.any(factor * tariff.variable):
            times = _factor(strategy, tariff)
            if not factor / OUT_OF_SCALE <= times <= factor * OUT_OF_SCALE:
                yield (
                    f"{strategy} is out of scale with the tariff: it prices a missing unit at "
                    f"{times:,.6g} times a reserved one, where shortfall counts {factor:g} times; "
                    "with no price of its own, it follows the tariff"
                )
    if (initial := tariff.initial_level) and tariff.menu and not tariff.menu.offers(initial):
        yield (
            f"the initial level {initial:g} cannot be ordered, so each plan leaves it at once; "
            "list it in `levels` if it may be kept"
        )
    if above := above_top(billed, tariff):
        yield (
            f"demand is above the top level, {above['top']:,.12g}, in "
            f"{counted(above['half_hours'], 'half hour')} of the weeks billed, "
            f"and reaches {above['peak']:,.6g}; "
            f"no level covers that {percent(above['traffic'])} of the traffic"
        )
    if prices.percentile_price is not None and directions(weeks)[0].shape[2] == 1:
        yield (
            "half-hour means understate the 95th percentile of 5-minute samples, which providers "
            "bill; export those if you can"
        )


def notes_on_dates(weeks: Weeks, week: Week) -> Iterator[str]:
    """Point out old traffic, and what is known or unknown of a change of the clocks."""
    # One week always lies between, since an export made today ends in a week that is not whole.
    if (between := (week.monday - weeks.mondays[-1]) // WEEK - 1) > 1:
        yield (
            f"the traffic is old: its latest whole week ends {between:,} weeks before "
            f"the week planned, from {week.monday}; export it again, or see `week`"
        )
    if FIXED_OFFSET.fullmatch(week.zone or ""):
        yield (
            f"the plan keeps the file's offset, {week.zone}; if your clocks change for the summer, "
            "name the zone with `timezone` when reading"
        )
    if week.hours != HOURS_A_WEEK:
        way = "back" if week.hours > HOURS_A_WEEK else "forward"
        day = week.moment(int((week.lengths != 1).argmax())).date()
        yield f"the clocks go {way} on {day}, so the week is billed for {week.hours:g} hours"


def above_top(weeks: Samples, tariff: rb.Tariff) -> dict[str, Any] | None:
    """Return the demand that no level covers, as the JSON has it."""
    peak = float(weeks.demand.max())
    if not tariff.menu or (top := float(tariff.menu.round_up(peak))) >= peak:
        return None
    share = float(np.maximum(weeks.rates - top, 0).sum() / weeks.rates.sum())
    return {
        "top": top,
        "peak": peak,
        "half_hours": int((weeks.demand > top).sum()),
        "traffic": share,
    }


def percent(share: float) -> str:
    """Write a share, so that a little never reads as none.

    >>> percent(0.0312), percent(0.00002), percent(0)
    ('3.12%', '<0.01%', '0.00%')
    """
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"


def rounded(level: float) -> str:
    """Write a level, so that a small one never reads as none."""
    return f"{level:.3g}" if 0 < level < 1 else f"{level:,.2f}"


def _fate(prices: Prices) -> str:
    return "unserved" if isinstance(prices.rule, rb.Penalty) else "bought at short notice"
