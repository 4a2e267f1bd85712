"""Fill in the templates, and draw the charts of the report."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from robustbw import charts
from robustbw._checks import Array
from robustbw._optional import require
from robustbw.charts.costs import CREDITS
from robustbw.charts.styles import chart_styles
from robustbw.model import TooLargeError, describe_price
from robustbw.strategies.protocol import Strategy
from robustbw.traffic.ordering import wording
from robustbw.traffic.ordering.billing import billed_backtest, billed_level, directions
from robustbw.traffic.ordering.prices import HOURS_A_MONTH, Prices
from robustbw.traffic.weeks import Weeks, counted

DATE_TICKS = 4  # as many as fit on a phone


def render(template: str, **context: object) -> str:
    """Fill in one of the files in `templates`. In HTML, all that goes in is escaped."""
    require("jinja2", "traffic", "showing an order")
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(wording=wording, counted=counted, hours_a_month=HOURS_A_MONTH)
    text = environment.get_template(template).render(context)
    return text.encode(errors="backslashreplace").decode()  # a file's name need not be Unicode


def evidence(weeks: Weeks, strategy: Strategy, prices: Prices, history: int) -> dict[str, object]:
    """Return what the report shows besides the order: the traffic, the prices and a back-test."""
    ways, currency = directions(weeks), prices.currency or CREDITS
    each_week = [billed_level(way[[week]] for way in ways) for week in range(len(weeks))]
    traffic = {"95th percentile": np.array(each_week), "mean": weeks.demand.mean(axis=1)}
    found = {
        "chart_styles": chart_styles(),
        "traffic_chart": _by_week(weeks.mondays, traffic, str(weeks.unit)),
        "currency": currency,
        "price": lambda p: describe_price(p).strip("<>") if np.ndim(p) else f"{p:,.12g}",
        "test": None,
    }
    if len(weeks) < 2:
        return found | {"reason": "it needs at least 2 whole weeks"}
    try:
        test = billed_backtest(weeks, [strategy], prices, history)
    except TooLargeError as error:  # the report is still of use
        return found | {"reason": error}
    ((name, bill),), result = test.bills.items(), test.result
    costs = {"the plan": result.costs[name], "with hindsight": result.cert}
    costs["best flat reservation"] = test.flat_costs
    chart = _by_week(weeks.mondays[history:], costs, f"cost ({currency})")
    return found | {"test": result, "tested": {"plan": bill, **test.baselines}, "test_chart": chart}


def _by_week(mondays: Sequence[date], series: dict[str, Array], label: str) -> charts.Chart:
    """Draw curves over the weeks' dates, with a gap wherever a week was left out."""
    places = [(monday - mondays[0]).days // 7 for monday in mondays]
    weeks = np.arange(places[-1] + 1)
    lines = {name: np.full(len(weeks), np.nan) for name in series}
    for name, values in series.items():
        lines[name][places] = values
    highest = 1.08 * float(np.max(list(series.values()))) or 1
    chart = charts.curves(weeks, lines, "week", label, y_range=(0, highest), height=180)
    ticks = {
        float(week): f"{mondays[0] + timedelta(weeks=int(week)):%d %b}".lstrip("0")
        for week in weeks[:: math.ceil(len(weeks) / DATE_TICKS)]
    }
    (panel,) = chart.panels
    x = replace(panel.x, ticks=ticks, label=f"weeks from {mondays[0]} to {mondays[-1]}")
    return replace(chart, panels=(replace(panel, x=x),))
