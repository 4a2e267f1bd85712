"""Charts that split a bill into changes, reserved bandwidth and shortfall."""

import numpy as np
from numpy.typing import ArrayLike

from robustbw.charts import time
from robustbw.charts.axes import number_axis, row_axis
from robustbw.charts.chart import Chart, single
from robustbw.charts.marks import Axis, Boxes, Line, Mark, Panel, Steps
from robustbw.charts.palette import PARTS, colour_of
from robustbw.evaluation import Comparison
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule

CREDITS = "credits"  # the paper names no currency


def plan_picture(
    plan: Plan,
    scenarios: Scenarios | ArrayLike,
    tariff: Tariff,
    *,
    rule: ShortfallRule = PAPERS_PENALTY,
    title: str = "",
    unit: str = "Mbit/s",
    top: float | None = None,
    dearest: float | None = None,
    day: str | None = None,
    currency: str = CREDITS,
    total: float | None = None,
) -> Chart:
    """Draw the demand, the plan and its shortfall, with the expected bill underneath.

    Args:
        plan: The plan.
        scenarios: `Scenarios`, or one series of demand.
        tariff: The provider's prices.
        rule: How to price the shortfall.
        title: The strategy's name, which also decides the colour.
        unit: The unit of the demand.
        top: The top of the bandwidth axis. By default a little above the highest demand.
        dearest: The end of the cost axis. Set it under a slider, so that the axis holds still.
        day: Zoom in on one day of a week, such as "Tue".
        currency: The unit of the costs.
        total: The expected bill, if it comes from finer samples than the demand that is drawn.
    """
    weeks = scenarios if isinstance(scenarios, Scenarios) else Scenarios(np.atleast_2d(scenarios))
    if total is None:
        total = float(weeks.probabilities @ rule.costs(plan, weeks, tariff))
    priced = Plan(plan.levels, tariff)
    parts = _parts([priced.variable_cost, priced.fixed_cost], total)
    changes = "1 change" if plan.changes == 1 else f"{plan.changes} changes"
    cost = f"{'expected cost' if len(weeks) > 1 else 'cost'} {_money(total, total, currency)}"
    if currency != CREDITS:
        cost += f" {currency}"
    heading = ": ".join(filter(None, [title, f"{changes}, {cost}"]))

    levels = plan.levels[None]
    marks = [
        *time.demand_marks(weeks.demand),
        time.shortfall_mark(weeks.demand, plan.levels),
        Steps(levels, colour=colour_of(title), label="plan"),
    ]
    top = top or 1.05 * max(weeks.demand.max(), levels.max()) or 1
    upper = time.time_panel(
        weeks.periods,
        number_axis((0, top), unit, most=5, grid=True),
        marks,
        {"plan": time.spread_texts(levels), "demand": time.spread_texts(weeks.demand)},
        title=heading,
        day=day,
        height=200,
    )
    split = [f"{name} {_money(value, total, currency)}" for name, value in parts.items()]
    x = number_axis((0, dearest or 1.05 * total or 1), f"cost ({currency})", most=5)
    bill = Panel(x, Axis(0.4, -0.4), _bars([parts], split), height=22)
    return Chart((upper, bill), f"A plan drawn over the demand. {heading} ({', '.join(split)}).")


def bills(
    comparison: Comparison,
    *,
    dearest: float | None = None,
    title: str = "",
    currency: str = CREDITS,
) -> Chart:
    """Draw each strategy's expected bill as a bar in three parts, with CERT for reference."""
    scores = list(comparison.values())
    paid = [[one.variable_cost, one.fixed_cost] @ one.weeks.probabilities for one in scores]
    marks = _bars(list(map(_parts, paid, (one.average_cost for one in scores))), list(PARTS))
    cert, rows = float(scores[0].weeks.probabilities @ scores[0].cert), row_axis(list(comparison))
    marks.append(Line([cert, cert], [rows.low, rows.high], 1.5, "dashed", label="CERT"))
    dearest = dearest or 1.05 * max(score.average_cost for score in scores)
    x = number_axis((0, dearest), f"cost ({currency})", most=5)
    totals = ", ".join(f"{name} {score.average_cost:,.0f}" for name, score in comparison.items())
    return single(Panel(x, rows, marks, 32 * len(scores), title), f"Expected costs: {totals}.")


def _parts(paid: ArrayLike, total: float) -> dict[str, float]:
    variable, fixed = np.asarray(paid)
    return dict(zip(PARTS, (variable, fixed, total - (fixed + variable)), strict=True))


def _money(value: float, total: float, currency: str) -> str:
    """Credits are whole. In real money, a small bill needs its cents."""
    return f"{value:z,.2f}" if currency != CREDITS and total < 1000 else f"{value:z,.0f}"


def _bars(splits: list[dict[str, float]], labels: list[str]) -> list[Mark]:
    rows, so_far = np.arange(len(splits)), np.zeros(len(splits))
    marks: list[Mark] = []
    for name, label in zip(PARTS, labels, strict=True):
        end = so_far + [bill[name] for bill in splits]
        marks.append(Boxes(so_far, end, rows - 0.35, rows + 0.35, colour=name, label=label))
        so_far = end
    return marks
