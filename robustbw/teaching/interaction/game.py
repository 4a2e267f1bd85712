"""A day's plan to drag into shape. Python solves; ``web/game.js`` only prices what is dragged."""

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, amounts, expect
from robustbw._html import Html, element
from robustbw._optional import require
from robustbw.charts.axes import number_axis
from robustbw.charts.chart import Chart
from robustbw.charts.marks import Axis, Mark, Panel, Steps
from robustbw.charts.stills import still
from robustbw.model import Scenarios, Tariff
from robustbw.shortfall import PAPERS_PENALTY, Penalty
from robustbw.strategies.papers import RER
from robustbw.teaching import web

MOST_PERIODS = 12  # any more, and a finger could not tell them apart


def plan_game(
    demand: ArrayLike | Scenarios,
    tariff: Tariff,
    *,
    step: float,
    comes: ArrayLike | None = None,
    penalty: Penalty = PAPERS_PENALTY,
) -> None:
    """Show a day whose plan the reader can drag, with its bill and the best bill beside it.

    Args:
        demand: The day's demand in up to 12 periods, or `Scenarios` for it.
        tariff: The prices of one such period.
        step: The levels that the reader can choose are multiples of this. So must the demand be,
            or the best plan would be out of reach.
        comes: Days that may really come, one in each row. The reader reveals them in turn.
        penalty: The price of a shortfall.
    """
    days = demand if isinstance(demand, Scenarios) else Scenarios([amounts("demand", demand, 1)])
    expect("tariff", tariff, Tariff)
    expect("penalty", penalty, Penalty)
    real = np.empty((0, days.periods)) if comes is None else amounts("comes", comes, 2)
    if days.periods > MOST_PERIODS:
        raise ValueError(f"demand has {days.periods} periods; a game can have {MOST_PERIODS}")
    if real.shape[1] != days.periods:
        raise ValueError(f"comes has {real.shape[1]} periods, but demand has {days.periods}")
    if amount("step", step) == 0 or not np.allclose(steps := days.demand / step, steps.round()):
        raise ValueError(f"step is {step:g}; every demand must be a multiple of it")

    start = float(days.demand.max())
    top = step * (np.ceil(max(start, real.max(initial=0)) / step) + 2)
    board = _board(days, start, top)
    facts = {"step": step, "start": start, "top": top} | _facts(days, real, tariff, penalty)
    warning = element("noscript", {}, element("p", {}, "Dragging the plan needs JavaScript."))
    markup = element("div", {"class": "rb-game"}, Html(board._markup()), warning, web.data(facts))
    note = "A still. Run the notebook to drag the plan."
    if web.without_widgets():
        web.show(markup, lambda: [still(board.figure(), note)])
    else:
        require("anywidget", "teaching")
        from robustbw.teaching.interaction.notebook import View

        View(markup=markup).show([still(board.figure(), note)])


def _facts(days: Scenarios, real: Array, tariff: Tariff, penalty: Penalty) -> dict[str, object]:
    fixed, variable = tariff.per_period(days.periods)
    planner = RER(penalty.factor * variable)
    best = planner.plan(days, tariff)
    minutes = np.linspace(0, 24 * 60, days.periods + 1).round().astype(int)
    return {
        "demand": days.demand.tolist(),
        "probabilities": days.probabilities.tolist(),
        "fixed": fixed.tolist(),
        "variable": variable.tolist(),
        "initial": tariff.initial_level,
        "factor": penalty.factor,
        "periods": [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes],
        "best": best.levels.tolist(),
        "least": float(days.probabilities @ penalty.costs(best, days, tariff)),
        "comes": [
            {
                "demand": day.tolist(),
                "best": penalty.cost(best, day, tariff),
                "hindsight": penalty.cost(planner.plan(Scenarios([day]), tariff), day, tariff),
            }
            for day in real
        ],
    }


def _board(days: Scenarios, start: float, top: float) -> Chart:
    """The demand, under a flat plan that the script replaces with the reader's own."""
    label = "demand" if len(days) == 1 else f"{len(days)} possible days"
    haze = 1 - 0.5 ** (1 / len(days))
    marks: list[Mark] = [
        Steps(days.demand, floor=np.zeros(days.periods), colour="grey", opacity=haze, label=label),
        Steps(days.demand, width=1, colour="grey", opacity=0.6),
        Steps(np.full((1, days.periods), start), width=3, colour="RER", label="your plan"),
    ]
    x = Axis(
        0, days.periods, ticks={h * days.periods / 24: f"{h:02}:00" for h in (4, 8, 12, 16, 20)}
    )
    panel = Panel(x, number_axis((0, top), "Mbit/s", grid=True), marks, height=280)
    return Chart((panel,), f"A day's plan, drawn over {label.replace('demand', 'its demand')}.")
