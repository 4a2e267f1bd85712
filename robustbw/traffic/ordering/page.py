"""The page of ``--report``: one HTML file with no script, which asks for nothing outside it."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from robustbw._table import Table
from robustbw.charts import Chart
from robustbw.charts.costs import CREDITS
from robustbw.charts.styles import chart_styles
from robustbw.shortfall import Penalty
from robustbw.traffic.ordering import pictures
from robustbw.traffic.ordering.case import HOURS_A_MONTH, Case
from robustbw.traffic.ordering.order import Order
from robustbw.traffic.ordering.outcome import BASELINES
from robustbw.traffic.ordering.trial import Trial
from robustbw.traffic.weeks import counted

ROOM_ABOVE_PLAN = 2  # times its top level; a rare burst would otherwise flatten the picture
FRAME = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>{styles}</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""


def page(source: str, read: Iterable[tuple[str, str]], order: Order, trial: Trial | None) -> bytes:
    """Return the page for the traffic file named `source`, with the facts that were `read`."""
    case = order.case
    sections = {
        "In short": _in_short(order, trial, case),
        "The traffic": [_facts(read), _chart(pictures.traffic_chart(case))],
        "The plan": _plan(order, case),
        "The back-test": _backtest(order.name, trial, case),
        "The prices": [_facts(_prices(case))],
        "Notes": [_bullets(case.notes) if case.notes else _paragraph("None.")],
        "The order": [_paragraph(f"{order.week}."), _table(order.table(), "order")],
    }
    body = "\n".join(
        f"<section><h2>{heading}</h2>\n{''.join(parts)}</section>"
        for heading, parts in sections.items()
    )
    styles = f"{chart_styles()}\n{Path(__file__).with_name('report.css').read_text('utf-8')}"
    text = FRAME.format(title=escape(f"Bandwidth plan for {source}"), styles=styles, body=body)
    return text.encode(errors="backslashreplace")  # a file's name need not be valid Unicode


def _in_short(order: Order, trial: Trial | None, case: Case) -> list[str]:
    plan = order.plan
    lead = (
        f"For {order.week}, the plan makes {counted(plan.changes, 'change')} of level, and its "
        f"reservations cost {case.terms.per_week(plan.cost)}."
    )
    if trial:
        outcome, weeks = trial.outcomes[order.name], counted(len(trial.result.cert), "past week")
        basis = f"In the back-test, on {weeks} that it had not seen, planning this way cost"
    else:
        outcome = order.outcome
        basis = f"There is no back-test. In sample, on {order.basis}, which flatters it, it costs"
    is_lost = isinstance(case.rule, Penalty)
    shortfall = "a price put on unserved traffic, which no provider bills" if is_lost else "top-ups"
    return [
        _paragraph(lead),
        _paragraph(f"{basis} {case.terms.per_week(outcome.cost)}. That includes {shortfall}."),
        _bullets(outcome.sentences(case)),
        _paragraph(f"See also the {counted(len(case.notes), 'note')} below.") if case.notes else "",
    ]


def _plan(order: Order, case: Case) -> list[str]:
    top, peak = ROOM_ABOVE_PLAN * float(order.plan.levels.max()), order.scenarios.demand.max()
    is_cut = bool(0 < top < peak)
    highest = f"{peak:,.2f} {case.weeks.unit or ''}".strip()
    cut_off = f"The busiest half hours reach {highest}, above the top of the picture."
    return [
        _paragraph(f"{'. '.join(order.heading())}."),
        _chart(pictures.plan_chart(order, order.name, top if is_cut else None)),
        _paragraph(cut_off) if is_cut else "",
        _paragraph(
            f"In sample, on {order.basis}, it costs {case.terms.per_week(order.outcome.cost)}. "
            "A new week tends to cost more."
        ),
        _bullets(order.outcome.sentences(case)),
    ]


def _backtest(name: str, trial: Trial | None, case: Case) -> list[str]:
    if trial is None:
        return [_paragraph("None could be run. The notes say why.")]
    result = trial.result
    costs = {strategy: outcome.cost for strategy, outcome in trial.outcomes.items()}
    costs |= {BASELINES[key]: cost for key, cost in trial.outcomes[name].baselines.items()}
    costs["with hindsight, serving all traffic at any level"] = float(result.cert.mean())
    rows = [[label, case.terms.money(cost)] for label, cost in costs.items()]
    return [
        _paragraph(
            f"Each of {counted(len(result.cert), 'week')} was planned from the "
            f"{counted(result.history, 'week')} before it, and then charged for what happened."
        ),
        _chart(pictures.trial_chart(trial, name, case)),
        _table(Table(["way to buy", "cost a week"], rows), "costs"),
        _table(trial.table(), "shares"),
    ]


def _prices(case: Case) -> Iterable[tuple[str, str]]:
    tariff, rule, unit = case.tariff, case.rule, f"1 {case.weeks.unit or 'unit'}"
    terms = case.terms
    currency, month = terms.currency or CREDITS, f"a month of {HOURS_A_MONTH} hours"
    yield "Each change", f"{tariff.fixed:,.12g} {currency}"
    if terms.monthly is None:
        yield "Reserved", f"{tariff.variable:,.12g} {currency} for {unit} for a half hour"
    else:
        yield "Reserved", f"{terms.monthly:,.12g} {currency} for {unit} for {month}"
    if isinstance(rule, Penalty):
        yield "Shortfall", f"lost, and counted at {rule.factor:g} times the price of reserving it"
    else:
        yield "Shortfall", f"bought at short notice, at {rule.factor:g} times both prices"
    yield "Initial level", f"{tariff.initial_level:,.12g}"
    if terms.percentile_price is not None:
        yield "95th percentile", f"{terms.percentile_price:,.12g} {currency} for {unit} for {month}"


# All text reaches the page through these, which escape it.


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def _bullets(texts: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>\n"


def _facts(pairs: Iterable[tuple[str, str]]) -> str:
    rows = (f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in pairs)
    return f"<dl>{''.join(rows)}</dl>\n"


def _table(table: Table, kind: str) -> str:
    return f'<div class="{kind}">{table._repr_html_()}</div>\n'


def _chart(chart: Chart) -> str:
    return f"<figure>{chart._markup()}</figure>\n"
