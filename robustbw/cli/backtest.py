"""`robustbw backtest`: which strategy would have been cheapest on a file of past traffic."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import asdict

from robustbw._table import Table
from robustbw.cli import _inputs, _output, _prices, _strategies
from robustbw.evaluation import rank
from robustbw.strategies.protocol import Strategy
from robustbw.strategies.replan import Replan
from robustbw.traffic import Forecast, Weeks
from robustbw.traffic.ordering import wording
from robustbw.traffic.ordering.bills import BilledBacktest, billed_backtest
from robustbw.traffic.ordering.order import default_strategy
from robustbw.traffic.ordering.prices import Prices
from robustbw.traffic.planning.rolling import HISTORY, default_history
from robustbw.traffic.planning.samples import Samples, measured
from robustbw.traffic.weeks import counted
from robustbw.week import PERIODS

PAPERS_STRATEGIES = ("ded", "dsu", "dwc", "cc", "scc", "rer")


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommand."""
    about = "find the strategy that would have been cheapest on a file of past traffic"
    parser = add("backtest", about, _run)
    parser.add_argument(
        "--strategy",
        type=_strategies.choice,
        action="append",
        metavar="NAME[:SETTING]",
        help=f"{_strategies.HELP}; repeat it to compare several "
        "(default: the paper's six, topuprecourse with --adaptation, and the forecast)",
    )
    parser.add_argument(
        "--forecast", action="store_true", help="also test each strategy on a forecast"
    )
    parser.add_argument(
        "--replan",
        type=_half_hours,
        action="append",
        default=[],
        metavar="PERIODS",
        help="also test each strategy when it plans again every so many half hours, such as 48 "
        "for daily; repeat it to compare several (with no --strategy, only the default one is)",
    )
    parser.add_argument(
        "--history",
        type=_inputs.week_count,
        metavar="WEEKS",
        help=f"plan each week from this many (default: {HISTORY}, or half of a shorter file)",
    )
    _output.add_output(parser)
    _prices.add_flags(parser)
    _inputs.add_flags(parser)


def _half_hours(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) < PERIODS):
        raise ArgumentTypeError(f"{text!r} is not a number of half hours from 1 to 335")
    return int(text)


def _run(options: Namespace) -> None:
    _output.check_targets(options.file, {"--output": options.output})
    with _output.for_a_terminal(options):
        prices = _prices.read_prices(options)
        strategies = _chosen(options, prices)
        read, notes = _inputs.read_file(options)
        weeks, has = read.weeks, f"the file has {counted(len(read.weeks), 'whole week')}"
        if len(weeks) < 2:
            raise ValueError(f"{has}; a back-test needs one to plan from and one to score")
        if (history := options.history or default_history(weeks)) >= len(weeks):
            raise ValueError(
                f"--history is {history}, but {has}; use --history {len(weeks) - 1} or less"
            )
        if not options.history and history < HISTORY:
            notes.append(f"{has}, so used --history {history} in place of {HISTORY}")
        test = billed_backtest(weeks, strategies, prices, history)
    result, scored = test.result, Samples(measured(weeks).rates[history:])
    if not result.cert.any():
        raise ValueError(
            "the scored weeks have no traffic or cost nothing, so nothing can be ranked"
        )
    notes += (f"left out a strategy: {why} (see --strategy and --history)" for why in test.refusals)
    notes += dict.fromkeys(wording.notes_on_prices(strategies, weeks, scored, prices))

    places = rank({name: float(costs.mean()) for name, costs in result.costs.items()})
    cheapest = [name for name, place in places.items() if place == 1]
    rows = [
        {
            "rank": places[name],
            "strategy": name,
            "average_cost": float(result.costs[name].mean()),
            "average_deviation": result.average_deviation[name],
            "unserved_traffic": bill.unserved_traffic,
            "short_half_hours": bill.short_half_hours,
            "invoice": bill.invoice,
        }
        for name, bill in test.bills.items()
    ]
    bills = {"plan": test.bills[cheapest[0]], **test.baselines}
    document = {
        "cheapest": cheapest,
        "history": history,
        "weeks": list(map(str, weeks.mondays[history:])),
        **_prices.as_json(prices),
        "cert": result.cert.tolist(),
        "strategies": [
            row | {"costs": result.costs[str(row["strategy"])].tolist()} for row in rows
        ],
        "bills": {name: asdict(bill) for name, bill in bills.items()},
        "above_top": wording.above_top(scored, prices.tariff),
        "notes": [_output.with_flags(note, options) for note in notes],
    }
    _output.deliver(options, read, _text(test, cheapest, weeks, prices), rows, document, {})


def _chosen(options: Namespace, prices: Prices) -> list[Strategy]:
    named = [choice.strategy(prices) for choice in options.strategy or []]
    papers = [_strategies.Choice(name).strategy(prices) for name in PAPERS_STRATEGIES]
    default = default_strategy(prices)
    field = named or [*papers, default, Forecast(default, prices.rule)]
    if options.forecast:
        field = field + [
            Forecast(one, prices.rule) for one in field if not isinstance(one, Forecast)
        ]
    # Replanning multiplies the work, so it is not applied to the whole default field.
    return field + [Replan(one, every) for one in named or [default] for every in options.replan]


def _text(test: BilledBacktest, cheapest: list[str], weeks: Weeks, prices: Prices) -> str:
    rows = [
        [name, f"{bill.invoice:,.2f}"]
        + [
            f"{bill.invoice / theirs.invoice - 1:+z.1%}" if theirs.invoice else "undefined"
            for theirs in test.baselines.values()
        ]
        + [wording.percent(bill.unserved_traffic), wording.percent(bill.short_half_hours)]
        for name, bill in test.bills.items()
    ]
    against = [f"vs {wording.HEADINGS[name]}" for name in test.baselines]
    invoices = Table(["strategy", "invoice", *against, "unserved", "half hours short"], rows)
    bills = {"plan": test.bills[cheapest[0]], **test.baselines}
    lines = [
        f"{test.result}\n\n{invoices}\n",
        f"{' and '.join(cheapest)} would have been cheapest, at "
        f"{prices.per_week(bills['plan'].cost)} with shortfall.",
        f"\n{wording.bills_table(bills, weeks, prices)}\n",
        *wording.verdicts(bills, weeks, prices),
        "CERT is the cost had each week been known in advance; dev is the cost above it.",
    ]
    if prices.tariff.menu:
        lines.append(f"All plans are {prices.tariff.menu}, but CERT may use any level.")
    return "\n".join(lines)
