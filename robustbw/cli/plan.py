"""`robustbw plan`: next week's reservations, from a file of past traffic."""

import io
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import asdict, replace

from robustbw import traffic
from robustbw._optional import require
from robustbw.classroom.spreadsheet import as_text
from robustbw.cli import _inputs, _output, _prices, _strategies
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.regret import RegretPlan
from robustbw.traffic.ordering.wording import above_top
from robustbw.traffic.planning.rolling import HISTORY


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommand."""
    about = "plan next week's reservations from a file of past traffic"
    parser = add("plan", about, _run)
    parser.add_argument(
        "--strategy",
        type=_strategies.choice,
        metavar="NAME[:SETTING]",
        help=f"{_strategies.HELP} (default: rer, or topuprecourse with --adaptation)",
    )
    parser.add_argument(
        "--forecast", action="store_true", help="plan on scenarios that follow the recent level"
    )
    parser.add_argument(
        "--history",
        type=_inputs.week_count,
        metavar="WEEKS",
        help=f"plan from this many of the latest weeks (default: up to {HISTORY})",
    )
    parser.add_argument(
        "--week",
        metavar="MONDAY",
        help="date the plan from this day, such as 2025-03-17 (default: the coming Monday)",
    )
    _output.add_output(parser)
    parser.add_argument(
        "--picture",
        type=_output.path_ending(".png", ".svg", ".pdf"),
        metavar="FILE",
        help="draw the plan: .png, .svg or .pdf",
    )
    parser.add_argument(
        "--report",
        type=_output.path_ending(".html", ".htm"),
        metavar="FILE.html",
        help="write one page with the traffic, the plan, its back-test and the notes",
    )
    _prices.add_flags(parser)
    _inputs.add_flags(parser)


def _run(options: Namespace) -> None:
    targets = {"--output": options.output, "--picture": options.picture, "--report": options.report}
    _output.check_targets(options.file, targets)
    with _output.for_a_terminal(options):
        prices = _prices.read_prices(options)
        strategy = options.strategy and options.strategy.strategy(prices)
        read, _ = _inputs.read_file(options)
        choices = {name: getattr(options, name) for name in ("forecast", "history", "week")}
        order = traffic.order(read.weeks, strategy, **vars(prices), **choices)
        order = replace(order, notes=tuple(_output.with_flags(n, options) for n in order.notes))
        files = {options.report: str(order.report()).encode()} if options.report else {}
    if options.picture:
        require("matplotlib", "traffic", "--picture")
        figure, picture = order.chart().saying(f"For {order.week}").figure(), io.BytesIO()
        figure.savefig(picture, format=options.picture.suffix[1:].lower(), dpi=150)
        files[options.picture] = picture.getvalue()

    plan, bill, method = order.plan, order.bill, order.forecast
    text = f"{order} For new weeks, see `robustbw backtest`."
    document = {
        "strategy": str(order.strategy),
        "planned_week": {"monday": str(order.week.monday), "zone": order.week.zone},
        "weeks": list(map(str, order.mondays)),
        **_prices.as_json(prices),
        "forecast": method and {"method": method.name, "costs": method.costs},
        "reservations": order.reservations,
        "cost": {
            "fixed": plan.fixed_cost,
            "variable": plan.variable_cost,
            "expected_shortfall": bill.shortfall,
            "expected_total": bill.cost,
        },
        "in_sample": {key: getattr(bill, key) for key in ("unserved_traffic", "short_half_hours")},
        "bills": {name: asdict(one) for name, one in order.bills.items()},
        "above_top": above_top(order.scenarios, prices.tariff),
        "notes": order.notes,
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
    _output.deliver(options, read, text, rows, document, files)
