"""`robustbw plan`: next week's reservations, from a file of past traffic."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

from robustbw._optional import require
from robustbw.cli import _inputs, _output, _strategies
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.regret import RegretPlan
from robustbw.traffic.ordering import page, pictures
from robustbw.traffic.ordering.calendar import monday_of
from robustbw.traffic.ordering.order import Order, history_for_order, make_order
from robustbw.traffic.ordering.trial import trial_for_report
from robustbw.traffic.planning.rolling import HISTORY
from robustbw.traffic.reading.overview import Reading


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommand."""
    about = "plan next week's reservations from a file of past traffic"
    parser = add("plan", about, _run)
    parser.add_argument(
        "--strategy",
        type=_strategies.choice,
        metavar="NAME[:SETTING]",
        help=f"one of {_strategies.NAMES}, as in {_strategies.EXAMPLES} "
        "(default: rer, or topuprecourse with --adaptation)",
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
        type=_monday,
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
    _inputs.add_flags(parser)


def _monday(text: str) -> date:
    """Read the date after ``--week``."""
    try:
        day = date.fromisoformat(text)
        day + timedelta(weeks=1)  # the calendar must not end within the week
    except (ValueError, OverflowError):
        raise ArgumentTypeError(f"{text!r} must be a date such as 2025-03-17") from None
    if day.weekday():
        raise ArgumentTypeError(f"{day} is not a Monday; its week starts on {monday_of(day)}")
    return day


def _run(options: Namespace) -> None:
    targets = {"--output": options.output, "--picture": options.picture, "--report": options.report}
    _output.check_targets(options.file, targets)
    case, read = _inputs.read_case(options)
    history = history_for_order(case, options.history)
    typed = options.strategy or _strategies.default(case)
    strategy = (typed.on_forecast() if options.forecast else typed).strategy(case)
    order = make_order(strategy, case, history, options.week)
    report = _output.Report(_text(order), order.rows(), _document(order, read))
    files = {}
    if options.picture:
        require("matplotlib", "traffic", "--picture")
        files[options.picture] = pictures.plan_file(order, options.picture.suffix[1:].lower())
    if options.report:
        trial = trial_for_report(strategy, options.history, case)
        files[options.report] = page.page(options.file.name, read.summary(), order, trial)
    _output.deliver(report, case.notes, options, files, read.summary())


def _costs(order: Order) -> dict[str, float]:
    return {
        "fixed": order.plan.fixed_cost,
        "variable": order.plan.variable_cost,
        "expected_shortfall": max(order.outcome.cost - order.plan.cost, 0.0),
        "expected_total": order.outcome.cost,
    }


def _text(order: Order) -> str:
    plan, terms, shortfall = order.plan, order.case.terms, _costs(order)["expected_shortfall"]
    lines = [
        *order.heading(),
        str(order.table()),
        "",
        f"Expected cost {terms.per_week(order.outcome.cost)}: fixed {plan.fixed_cost:,.2f}, "
        f"variable {plan.variable_cost:,.2f}, shortfall {shortfall:,.2f}.",
        *order.outcome.sentences(order.case),
        f"These are in sample: means over {order.basis}. For new weeks, see `robustbw backtest`.",
    ]
    # A plan that costs its lower bound is exact, as CC's is, and needs no remark.
    if (found := _bounded(order)) and not found.lower_bound == found.objective == plan.cost:
        lines.append(
            f"The objective of {order.name} is {terms.money(found.objective)}, and no plan can "
            f"bring it below {terms.money(found.lower_bound)}."
        )
    return "\n".join(lines)


def _document(order: Order, read: Reading) -> dict[str, Any]:
    case, method = order.case, order.method
    document = {
        "strategy": order.name,
        "weeks": list(map(str, order.mondays)),
        **_inputs.as_json(case),
        "cost": _costs(order),
        "reservations": order.rows(),
        "notes": case.notes,  # newer keys follow, so that the older keep their places
        "read": read.as_json(),
        "planned_week": {"monday": str(order.week.monday), "zone": order.week.zone},
        "forecast": {"method": method.name, "costs": method.costs} if method else None,
        "in_sample": order.outcome.as_json(),
        "baselines": order.outcome.baselines,
        "terms": asdict(case.terms),
    }
    if plan := _bounded(order):
        document["bound"] = {"objective": plan.objective, "lower_bound": plan.lower_bound}
    return document | {"above_top": case.above_top(len(order.mondays))}


def _bounded(order: Order) -> BoundedPlan | None:
    """Return the plan if it has a bound in money. That of MinMaxRegret is a share."""
    plan = order.plan
    return plan if isinstance(plan, BoundedPlan) and not isinstance(plan, RegretPlan) else None
