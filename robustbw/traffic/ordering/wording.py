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
from robustbw.traffic.ordering.billing import Bill, directions
from robustbw.traffic.ordering.calendar import FIXED_OFFSET, WEEK, Week
from robustbw.traffic.ordering.prices import HOURS_A_WEEK, Prices
from robustbw.traffic.planning.rolling import HISTORY
from robustbw.traffic.planning.samples import Samples, policy_for
from robustbw.traffic.weeks import Weeks, counted
from robustbw.week import PERIODS

BASELINES = {
    "flat": "the best flat reservation",
    "held": "what you hold now",
    "percentile": "a 95th-percentile bill",
}
HEADINGS = {"plan": "the plan", "flat": "best flat", "held": "held now", "percentile": "95th pct."}
FATES = {  # by whether unmet demand is lost
    True: ("unserved", "notional price of that, not billed"),
    False: ("bought at short notice", "top-ups, within the invoice"),
}
OUT_OF_SCALE = 20  # times; tuning moves RER's price by less, and a wrong unit by far more
AIMS = {
    rb.DED: "cover the mean traffic of each half hour",
    rb.DSU: "cover the mean traffic of each half hour, plus {surcharge:g}%",
    rb.DWC: "cover the highest traffic seen in each half hour",
    rb.SCC: "cover each half hour with a chance of {confidence:g}%",
    rb.CC: "cover the whole week with a chance of {confidence:g}%",
    rb.SingleAllocation: "one level all week, at the highest traffic seen",
    rb.TopUpRecourse: "a low expected cost, with any shortfall bought at short notice",
    rb.MinMaxRegret: "stay close to the cost of hindsight, even in the worst week",
}


def aim(strategy: rb.Strategy, tariff: rb.Tariff) -> str:
    """Describe one of the package's strategies. Any other keeps its own name.

    >>> aim(rb.SCC(0.9), rb.Tariff(1, 1))
    'cover each half hour with a chance of 90%'
    """
    match strategy:
        case rb.RER() if np.any(tariff.variable):
            price = f"{_factor(strategy, tariff):,.6g} times the price of reserving it"
            return f"the least expected cost, counting unserved traffic at {price}"
        case rb.CVaR(confidence=confidence, weight=weight):
            mean = f", with {100 - 100 * weight:g}% of the weight on all weeks" * (weight < 1)
            return f"a low cost in the worst {100 - 100 * confidence:g}% of weeks{mean}"
        case rb.Budgeted(budget=budget):
            return f"a low cost even if any {budget:g} half hours are at their highest"
    if type(strategy) not in AIMS:
        return name_of(strategy)
    shares = {name: 100 * getattr(strategy, name, 0) for name in ("surcharge", "confidence")}
    return AIMS[type(strategy)].format(**shares)


def _factor(strategy: rb.RER, tariff: rb.Tariff) -> float:
    """Return the price of a missing unit, in reserved ones."""
    recourse = recourse_prices(strategy.recourse, tariff, PERIODS)
    return float(recourse.mean() / np.mean(tariff.variable))


def bills_table(bills: Mapping[str, Bill], weeks: Weeks, prices: Prices) -> Table:
    """Set the plan's bill and the baselines' side by side, with the cash apart from any penalty."""
    fate, shortfall = FATES[prices.is_lost]
    rows = [
        [f"mean level ({weeks.unit})", *(rounded(bill.level) for bill in bills.values())],
        ["invoice", *(f"{bill.invoice:z,.2f}" for bill in bills.values())],
        [f"traffic {fate}", *(percent(bill.unserved_traffic) for bill in bills.values())],
        [shortfall, *(f"{bill.shortfall:,.2f}" for bill in bills.values())],
    ]
    return Table([f"{prices.currency or 'costs'} a week", *map(HEADINGS.get, bills)], rows)


def verdicts(bills: Mapping[str, Bill], weeks: Weeks, prices: Prices) -> Iterator[str]:
    """Say what the plan leaves unserved, and how its invoice compares."""
    ours, fate = bills["plan"], FATES[prices.is_lost][0]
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
    if prices.is_lost and billed.demand.any():  # then RER's plan is the best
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


def notes_on_weeks(weeks: Weeks, history: int | None, week: Week) -> Iterator[str]:
    """Point out little, unused or old traffic, and what is known of a change of the clocks."""
    has = f"the traffic has {counted(len(weeks), 'whole week')}"
    if history is None and len(weeks) > HISTORY:
        yield f"{has}; planned from the latest {HISTORY}, which `history` changes"
    if history is None and len(weeks) < 4:
        yield f"{has}, too few to show how much weeks differ; expect shortfalls"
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
    half_hours = int((weeks.demand > top).sum())
    return {"top": top, "peak": peak, "half_hours": half_hours, "traffic": share}


def percent(share: float) -> str:
    """Write a share, so that a little never reads as none.

    >>> percent(0.0312), percent(0.00002), percent(0)
    ('3.12%', '<0.01%', '0.00%')
    """
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"


def rounded(level: float) -> str:
    """Write a level, so that a small one never reads as none."""
    return f"{level:.3g}" if 0 < level < 1 else f"{level:,.2f}"
