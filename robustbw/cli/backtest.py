"""`robustbw backtest`: which strategy would have been cheapest on a file of past traffic."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from robustbw.cli import _inputs, _output, _strategies
from robustbw.cli._strategies import Typed
from robustbw.evaluation import rank
from robustbw.strategies.protocol import Strategy
from robustbw.traffic.ordering import cautions
from robustbw.traffic.ordering.case import Case
from robustbw.traffic.ordering.trial import Trial, history_for_trial, run_trial
from robustbw.traffic.planning.rolling import HISTORY
from robustbw.traffic.reading.overview import Reading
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
        help=f"one of {_strategies.NAMES}, as in {_strategies.EXAMPLES}; repeat it to compare "
        "several (default: the paper's six, topuprecourse with --adaptation, and the forecast)",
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
    _inputs.add_flags(parser)


def _half_hours(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) < PERIODS):
        raise ArgumentTypeError(f"{text!r} is not a number of half hours from 1 to 335")
    return int(text)


def _run(options: Namespace) -> None:
    _output.check_targets(options.file, {"--output": options.output})
    case, read = _inputs.read_case(options)
    history = history_for_trial(case, options.history)
    strategies = _choices(options, case)
    trial = run_trial(strategies, case, history)
    case.notes.extend(cautions.on_prices(case, options.history or HISTORY))
    case.notes.extend(dict.fromkeys(n for s in strategies for n in cautions.on_recourse(s, case)))
    case.notes.extend(cautions.on_weeks(case, len(trial.result.cert)))
    if not trial.result.cert.any():
        raise ValueError(
            "the scored weeks have no traffic or cost nothing, so nothing can be ranked"
        )
    rows = _rows(trial)
    cheapest = [row["strategy"] for row in rows if row["rank"] == 1]
    document = _document(trial, rows, cheapest, case, read)
    csv_rows = [row | _figures(trial, row["strategy"]) for row in rows]
    report = _output.Report(_text(trial, cheapest, case), csv_rows, document)
    _output.deliver(report, case.notes, options, {}, read.summary())


def _choices(options: Namespace, case: Case) -> list[Strategy]:
    default = _strategies.default(case)
    choices = options.strategy or [*map(Typed, PAPERS_STRATEGIES), default, default.on_forecast()]
    forecasts = [choice.on_forecast() for choice in choices if options.forecast]
    # Replanning multiplies the work, so it is not applied to the whole default field.
    chosen = options.strategy or [default]
    replanned = [choice._replace(every=every) for choice in chosen for every in options.replan]
    return [typed.strategy(case) for typed in choices + forecasts + replanned]


def _rows(trial: Trial) -> list[dict[str, Any]]:
    result = trial.result
    averages = {name: float(costs.mean()) for name, costs in result.costs.items()}
    return [
        {
            "rank": place,
            "strategy": name,
            "average_cost": averages[name],
            "average_deviation": result.average_deviation[name],
        }
        for name, place in rank(averages).items()
    ]


def _figures(trial: Trial, name: str) -> dict[str, Any]:
    outcome = trial.outcomes[name]
    return outcome.as_json() | {"invoice": outcome.plan.invoice}


def _text(trial: Trial, cheapest: list[str], case: Case) -> str:
    best = trial.outcomes[cheapest[0]]
    lines = [
        f"{trial.result}\n\n{trial.table()}\n",
        f"{' and '.join(cheapest)} would have been cheapest, at "
        f"{case.terms.per_week(best.plan.cost)}, with shortfall priced on half-hour means.",
        f"\n{best.table(case)}\n",
        *best.sentences(case),
        "CERT is the cost had each week been known in advance; dev is the cost above it.",
    ]
    if case.terms.menu:
        lines.append(f"All plans are {case.terms.menu}, but CERT may use any level.")
    return "\n".join(lines)


def _document(
    trial: Trial, rows: list[dict[str, Any]], cheapest: list[str], case: Case, read: Reading
) -> dict[str, Any]:
    result = trial.result
    strategies = [
        row | {"costs": result.costs[name].tolist()} | _figures(trial, name)
        for row, name in zip(rows, trial.outcomes, strict=True)
    ]
    return {
        "cheapest": cheapest,
        "history": result.history,
        "weeks": [str(monday) for monday in case.weeks.mondays[result.history :]],
        **_inputs.as_json(case),
        "cert": result.cert.tolist(),
        "strategies": strategies,
        "notes": case.notes,  # newer keys follow, so that the older keep their places
        "read": read.as_json(),
        **trial.outcomes[cheapest[0]].comparison(),
        "terms": asdict(case.terms),
        "above_top": case.above_top(len(result.cert)),
    }
