"""`robustbw plan` and `backtest`: from a file of past traffic to an order, or to a ranking."""

import io
import re
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

import robustbw as rb
from robustbw import traffic
from robustbw._optional import require
from robustbw._table import Table
from robustbw.classroom.spreadsheet import as_text
from robustbw.cli import _inputs, _output, _prices, _strategies
from robustbw.solvers.bounded import BoundedPlan, RegretPlan
from robustbw.traffic.ordering import wording
from robustbw.traffic.ordering.billing import billed_backtest
from robustbw.traffic.ordering.order import EMPTY_START, default_strategy
from robustbw.traffic.ordering.prices import Prices
from robustbw.traffic.planning.rolling import HISTORY, default_history
from robustbw.traffic.weeks import counted
from robustbw.week import PERIODS

PAPERS_STRATEGIES = ("ded", "dsu", "dwc", "cc", "scc", "rer")
TOO_LARGE = "(see --strategy and --history)"


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommands."""
    strategy = {"type": _strategies.choice, "metavar": "NAME[:SETTING]"}
    history = {"type": _inputs.week_count, "metavar": "WEEKS"}

    about = "plan next week's reservations from a file of past traffic"
    option = _with_shared_flags(add("plan", about, partial(_run, _plan)))
    about = f"{_strategies.HELP} (default: rer, or topuprecourse with --adaptation)"
    option("--strategy", **strategy, help=about)
    option("--forecast", action="store_true", help="plan on scenarios that follow the recent level")
    option("--history", **history, help=f"the latest weeks to use (default: up to {HISTORY})")
    about = "date the plan from this day, such as 2025-03-17 (default: the coming Monday)"
    option("--week", metavar="MONDAY", help=about)
    endings = _output.path_ending(".png", ".svg", ".pdf")
    option("--picture", type=endings, metavar="FILE", help="draw the plan: .png, .svg or .pdf")
    about = "write one page with the traffic, the plan, its back-test and the notes"
    option("--report", type=_output.path_ending(".html", ".htm"), metavar="FILE.html", help=about)

    about = "find the strategy that would have been cheapest on a file of past traffic"
    option = _with_shared_flags(add("backtest", about, partial(_run, _backtest)))
    about = "the paper's six, topuprecourse with --adaptation, and the forecast"
    about = f"{_strategies.HELP}; repeat it to compare several (default: {about})"
    option("--strategy", **strategy, action="append", default=[], help=about)
    option("--forecast", action="store_true", help="also test each strategy on a forecast")
    about = f"plan each week from this many (default: {HISTORY}, or half of a shorter file)"
    option("--history", **history, help=about)
    option(
        "--replan",
        type=_half_hours,
        action="append",
        default=[],
        metavar="PERIODS",
        help="also test each strategy when it plans again every so many half hours, such as 48 "
        "for daily; repeat it to compare several (with no --strategy, only the default one is)",
    )


def _with_shared_flags(parser: ArgumentParser) -> Callable[..., object]:
    for module in (_prices, _output, _inputs):
        module.add_flags(parser)
    return parser.add_argument


def _half_hours(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) < PERIODS):
        raise ArgumentTypeError(f"{text!r} is not a number of half hours from 1 to 335")
    return int(text)


def _run(command: Callable[..., _output.Result], options: Namespace) -> None:
    targets = {f"--{name}": vars(options).get(name) for name in ("output", "picture", "report")}
    _output.check_targets(options.file, targets)
    try:
        prices = _prices.read_prices(options)
        read, notes = _inputs.read_file(options)
        with warnings.catch_warnings(action="ignore", category=traffic.TrafficWarning):
            result = command(options, read.weeks, prices, notes)  # which adds them to the notes
    except ValueError as error:
        advice = f" {TOO_LARGE}" if isinstance(error, rb.TooLargeError) else ""
        raise ValueError(_with_flags(f"{error}{advice}", options)) from None
    shared = {"unit": read.weeks.unit, **_prices.as_json(prices), "read": read.as_json()}
    facts = "".join(f"{label:<14}{fact}\n" for label, fact in read.summary())
    result = result._replace(text=f"{facts}\n{result.text}", document=result.document | shared)
    _output.deliver(result, [_with_flags(note, options) for note in notes], options)


def _with_flags(text: str, options: Namespace) -> str:
    """Write the arguments that a note or an error names in backquotes as flags."""
    flags = {f"`{name}`": f"--{name.replace('_', '-')}" for name in vars(options)}
    return re.sub(r"`\w+`", lambda name: flags.get(name[0], name[0]), text)


def _plan(
    options: Namespace, weeks: traffic.Weeks, prices: Prices, notes: list[str]
) -> _output.Result:
    strategy = options.strategy and options.strategy.strategy(prices)
    choices = {name: getattr(options, name) for name in ("forecast", "history", "week")}
    order = traffic.order(weeks, strategy, **vars(prices), **choices)
    doubts = [note for note in order.notes if note.startswith(EMPTY_START)]
    if doubts and options.initial_level is None:
        raise ValueError(f"{doubts[0]}, even if that is 0")
    notes[:] = (_with_flags(note, options) for note in order.notes)
    order, plan, bill = replace(order, notes=tuple(notes)), order.plan, order.bill
    files = {options.report: str(order.report()).encode()} if options.report else {}
    if options.picture:
        require("matplotlib", "traffic", "--picture")
        figure, picture = order.chart().saying(f"For {order.week}").figure(), io.BytesIO()
        figure.savefig(picture, format=options.picture.suffix[1:].lower(), dpi=150)
        files[options.picture] = picture.getvalue()
    text = f"{order} For new weeks, see `robustbw backtest`."
    document = {
        "strategy": str(order.strategy),
        "planned_week": {"monday": str(order.week.monday), "zone": order.week.zone},
        "weeks": list(map(str, order.mondays)),
        "forecast": order.forecast
        and {"method": order.forecast.name, "costs": order.forecast.costs},
        "reservations": order.reservations,
        "cost": {
            "fixed": plan.fixed_cost,
            "variable": plan.variable_cost,
            "expected_shortfall": bill.shortfall,
            "expected_total": bill.cost,
        },
        "in_sample": {key: getattr(bill, key) for key in ("unserved_traffic", "short_half_hours")},
        "bills": {name: asdict(one) for name, one in order.bills.items()},
        "above_top": wording.above_top(order.scenarios, prices.tariff),
    }
    if isinstance(plan, BoundedPlan) and not isinstance(plan, RegretPlan):  # a regret is no cost
        document["bound"] = {"objective": plan.objective, "lower_bound": plan.lower_bound}
        if not plan.lower_bound == plan.objective == plan.cost:  # if so it is exact, as CC is
            text += (
                f"\nThe objective of {order.strategy} is {prices.money(plan.objective)}, and no "
                f"plan can bring it below {prices.money(plan.lower_bound)}."
            )
    # The currency is the user's text, which a spreadsheet must not run.
    rows = [row | {"currency": as_text(prices.currency or "")} for row in order.reservations]
    return _output.Result(text, rows, document, files)


def _backtest(
    options: Namespace, weeks: traffic.Weeks, prices: Prices, notes: list[str]
) -> _output.Result:
    strategies, history = _field(options, prices), options.history or default_history(weeks)
    test = billed_backtest(weeks, strategies, prices, history)
    result = test.result
    if not result.cert.any():
        raise ValueError(
            "the scored weeks have no traffic or cost nothing, so nothing can be ranked"
        )
    if not options.history and history < HISTORY:
        has = f"the file has {counted(len(weeks), 'whole week')}"
        notes.append(f"{has}, so used --history {history} in place of {HISTORY}")
    notes += (f"left out a strategy: {refusal} {TOO_LARGE}" for refusal in test.refusals)
    notes += dict.fromkeys(wording.notes_on_prices(strategies, weeks, test.scored, prices))

    places = rb.rank({name: float(costs.mean()) for name, costs in result.costs.items()})
    cheapest = [name for name, place in places.items() if place == 1]
    bills = {"plan": test.bills[cheapest[0]], **test.baselines}
    rows, cells = [], []
    for name, bill in test.bills.items():
        row = {"rank": places[name], "strategy": name, "average_cost": bill.cost}
        row["average_deviation"] = result.average_deviation[name]
        keys = ("unserved_traffic", "short_half_hours", "invoice")
        rows.append(row | {key: getattr(bill, key) for key in keys})
        dearer = [
            f"{bill.invoice / theirs.invoice - 1:+z.1%}" if theirs.invoice else "undefined"
            for theirs in test.baselines.values()
        ]
        short = map(wording.percent, (bill.unserved_traffic, bill.short_half_hours))
        cells.append([name, f"{bill.invoice:,.2f}", *dearer, *short])
    against = [f"vs {wording.HEADINGS[name]}" for name in test.baselines]
    invoices = Table(["strategy", "invoice", *against, "unserved", "half hours short"], cells)
    lines = [
        f"{result}\n\n{invoices}\n",
        f"{' and '.join(cheapest)} would have been cheapest, at "
        f"{prices.per_week(bills['plan'].cost)} with shortfall.",
        f"\n{wording.bills_table(bills, weeks, prices)}\n",
        *wording.verdicts(bills, weeks, prices),
        "CERT is the least cost of serving all traffic, had each week been known; dev is the cost "
        "above it. A plan that leaves brief peaks unserved can cost less.",
    ]
    if prices.tariff.menu:
        lines.append(f"All plans are {prices.tariff.menu}, but CERT may use any level.")
    document = {
        "cheapest": cheapest,
        "history": history,
        "weeks": list(map(str, weeks.mondays[history:])),
        "cert": result.cert.tolist(),
        "strategies": [one | {"costs": list(result.costs[str(one["strategy"])])} for one in rows],
        "bills": {name: asdict(bill) for name, bill in bills.items()},
        "above_top": wording.above_top(test.scored, prices.tariff),
    }
    return _output.Result("\n".join(lines), rows, document, {})


def _field(options: Namespace, prices: Prices) -> list[rb.Strategy]:
    """Return the strategies to back-test."""
    on_forecast = partial(traffic.Forecast, rule=prices.rule)
    named = [choice.strategy(prices) for choice in options.strategy]
    papers = [_strategies.Choice(name).strategy(prices) for name in PAPERS_STRATEGIES]
    default = default_strategy(prices)
    field = named or [*papers, default, on_forecast(default)]
    plain = [one for one in field if not isinstance(one, traffic.Forecast)]
    # Replanning multiplies the work, so it is not applied to the whole default field.
    again = [rb.Replan(one, every) for one in named or [default] for every in options.replan]
    return [*field, *map(on_forecast, plain if options.forecast else []), *again]
