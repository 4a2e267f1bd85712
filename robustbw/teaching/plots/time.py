"""Figures with time along the bottom: demand, plans, and where the one exceeds the other."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from numpy.typing import ArrayLike

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios
from robustbw.teaching.plots import style
from robustbw.teaching.plots.style import Picture

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
PER_DAY = 48
FEW_PERIODS = 16


def week(
    demand: ArrayLike | Scenarios | None = None,
    lines: Mapping[str, Plan | ArrayLike] | None = None,
    *,
    short_of: Plan | None = None,
    day: str | None = None,
    top: float | None = None,
    title: str = "",
    unit: str = "Mbit/s",
    grey: str = "scenarios",
) -> Picture:
    """Draw demand in grey, with plans or other series over it.

    Args:
        demand: One series, drawn filled, or `Scenarios`, drawn as thin lines or dots.
        lines: Plans or series, by label. A label that starts with a strategy takes its colour.
        short_of: Shade the demand that this plan misses.
        day: Zoom in on one day of a week, such as "Tue".
        top: The top of the vertical axis. Set it under a slider, so that the axis holds still.
        title: Shown above the figure.
        unit: The unit of the demand.
        grey: What the legend calls the thin grey lines.
    """
    series = {label: _values(line) for label, line in (lines or {}).items()}
    shown = " and ".join(["Demand"] * (demand is not None) + list(series))
    picture, axes = style.canvas(3.3, title, f"{shown}, over time.")
    picture.alt += style.describe(series)
    rows = list(series.values())
    if demand is not None:
        weeks = demand.demand if isinstance(demand, Scenarios) else np.atleast_2d(_values(demand))
        rows.extend(weeks)
        if len(weeks) > 1:
            _draw_each_scenario(axes, weeks, grey)
        else:
            draw_demand(axes, weeks)
        if short_of is not None:
            draw_shortfall(axes, weeks, short_of.levels)
    if not rows:
        raise ValueError("there is nothing to draw; give demand, lines or both")
    for label, (colour, dash) in style.line_styles(series).items():
        width = 2 if len(series[label]) < PER_DAY or day else 1.3
        axes.plot(*steps(series[label]), color=colour, linestyle=dash, linewidth=width, label=label)
    time_axis(axes, len(rows[0]), day)
    axes.set(ylim=(0, top or 1.08 * np.max(rows) or 1), ylabel=unit)
    style.add_legend(picture, axes)
    return picture


def coverage(plan: Plan, scenarios: Scenarios, *, title: str = "") -> Picture:
    """Draw one row for each scenario, with a mark in each period where the plan is short."""
    short = scenarios.demand > plan.levels
    covered = int((~short.any(axis=1)).sum())
    title = f"{title}{': ' * bool(title)}{covered} of {len(short)} covered in full"
    picture, axes = style.canvas(3.3, title, "A row for each scenario, marked where it is short.")
    # Grey rows are spoiled by at least one short period; white rows are covered throughout.
    shades = ListedColormap(["white", style.SPREAD, style.SHORTFALL])
    extent = (0, scenarios.periods, len(short) + 0.5, 0.5)
    state = short + short.any(axis=1, keepdims=True).astype(int)
    axes.imshow(
        state, shades, vmin=0, vmax=2, aspect="auto", extent=extent, interpolation="nearest"
    )
    axes.locator_params(axis="y", integer=True)
    time_axis(axes, scenarios.periods)
    axes.set_ylabel("scenario")
    return picture


def _values(line: Plan | ArrayLike) -> Array:
    return line.levels if isinstance(line, Plan) else np.asarray(line, dtype=float)


def steps(values: Array) -> tuple[Array, Array]:
    """Return the outline of values that each hold for one period."""
    return np.arange(values.shape[-1] + 1.0).repeat(2)[1:-1], values.repeat(2, axis=-1)


def draw_demand(axes: Axes, weeks: Array) -> None:
    """Fill in the demand. For several weeks, a paler band runs from the lowest to the highest."""
    time, (low, high) = steps(np.array([weeks.min(axis=0), weeks.max(axis=0)]))
    label = "least demand" if len(weeks) > 1 else "demand"
    axes.fill_between(time, low, color=style.DEMAND, linewidth=0, label=label)
    if len(weeks) > 1:
        axes.fill_between(time, low, high, color=style.SPREAD, linewidth=0, label="most demand")


def _draw_each_scenario(axes: Axes, weeks: Array, label: str) -> None:
    if weeks.shape[1] <= FEW_PERIODS:  # outlines would hide each other, so use a dot for each
        places = np.arange(weeks.shape[1]) + np.linspace(0.2, 0.8, len(weeks))[:, None]
        axes.plot(places.ravel(), weeks.ravel(), "o", color="#7A808A", zorder=3, label=label)
        return
    outlines = [np.column_stack(steps(row)) for row in weeks]
    axes.add_collection(LineCollection(outlines, colors="#9AA0A9", lw=0.5, label=label))


def draw_shortfall(axes: Axes, weeks: Array, levels: Array) -> None:
    """Shade what the plan misses. The shade deepens where more of the weeks are short."""
    floor = np.column_stack(steps(levels))[::-1]
    shapes = [np.vstack([np.column_stack(steps(np.maximum(w, levels))), floor]) for w in weeks]
    opacity = max(0.25, 1 / len(weeks))
    axes.add_collection(PolyCollection(shapes, facecolors=style.SHORTFALL, alpha=opacity, lw=0))
    axes.fill_between([], [], color=style.SHORTFALL, linewidth=0, label="shortfall")


def time_axis(axes: Axes, periods: int, day: str | None = None) -> None:
    """Label the bottom with weekdays, hours or period numbers, whichever fits the horizon."""
    if day is not None and (day not in DAYS or periods != 7 * PER_DAY):
        raise ValueError(f"day is {day!r}; it must be one of {DAYS}, in a week of 336 periods")
    axes.set_xlim(0, periods)
    if day is not None or periods == PER_DAY:
        start = DAYS.index(day or "Mon") * PER_DAY
        hours = range(0, 25, 4)
        axes.set_xticks([start + 2 * hour for hour in hours], [f"{hour:02}:00" for hour in hours])
        axes.set(xlim=(start, start + PER_DAY), xlabel=f"time of day{f' ({day})' * bool(day)}")
    elif periods == 7 * PER_DAY:
        axes.set_xticks((np.arange(7) + 0.5) * PER_DAY, DAYS)
        axes.tick_params(axis="x", length=0)
        midnights = np.arange(1, 7) * PER_DAY
        axes.vlines(midnights, 0, 0.025, "black", lw=0.8, transform=axes.get_xaxis_transform())
    else:
        if periods <= FEW_PERIODS:
            axes.set_xticks(np.arange(periods) + 0.5, [str(t + 1) for t in range(periods)])
        axes.set_xlabel("period")
