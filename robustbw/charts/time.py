"""Charts with time along the bottom: demand, plans, and where the one exceeds the other."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array
from robustbw.charts.axes import describe, number_axis
from robustbw.charts.chart import Chart, single
from robustbw.charts.marks import Axis, Boxes, Dots, Line, Mark, Panel, Steps, Text, hour_ticks
from robustbw.charts.palette import DASHES, line_styles
from robustbw.model import Plan, Scenarios
from robustbw.week import DAYS, PER_DAY, PERIODS, clock_time

FEW_PERIODS = 16
SHADES = ("reserved", "teal", "ochre")
LAYERS = 5  # the lowest demand, the quartiles and the highest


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
    names: Sequence[str] = (),
) -> Chart:
    """Draw demand in grey, with plans or other series over it.

    Args:
        demand: One series, drawn filled, or `Scenarios`, drawn as a band or as dots.
        lines: Plans or series, by label. A label that starts with a strategy takes its colour.
        short_of: Shade the demand that this plan misses.
        day: Zoom in on one day of a week, such as "Tue".
        top: The top of the vertical axis. Set it under a slider, so that the axis holds still.
        title: Shown above the figure.
        unit: The unit of the demand.
        grey: What the key calls the scenarios.
        names: A letter for each scenario, to stand in place of its dots. "" leaves the dots.
    """
    series = {label: _values(line) for label, line in (lines or {}).items()}
    rows, readings = list(series.values()), {name: _texts(row) for name, row in series.items()}
    marks: list[Mark] = []
    if demand is not None:
        weeks = demand.demand if isinstance(demand, Scenarios) else np.atleast_2d(_values(demand))
        rows.extend(weeks)
        readings[grey if len(weeks) > 1 else "demand"] = spread_texts(weeks)
        if names:
            readings |= {name: _texts(row) for name, row in zip(names, weeks, strict=True) if name}
        marks += _each_scenario(weeks, grey, names) if len(weeks) > 1 else demand_marks(weeks)
        marks += [] if short_of is None else [shortfall_mark(weeks, short_of.levels)]
    if not rows:
        raise ValueError("there is nothing to draw; give demand, lines or both")
    for label, (colour, dash) in line_styles(series).items():
        marks.append(Steps(series[label][None], dash=dash, colour=colour, label=label))
    marks.sort(key=lambda mark: isinstance(mark, Text))  # no line may strike out a letter

    top = top or 1.08 * max(map(np.nanmax, rows)) or 1
    y = number_axis((0, top), unit, most=7, grid=True)
    shown = " and ".join(series if demand is None else ["Demand", *series])
    panel = time_panel(len(rows[0]), y, marks, readings, title=title, day=day)
    return single(panel, f"{shown}, over time.{describe(series)}")


def coverage(plan: Plan, scenarios: Scenarios, *, title: str = "") -> Chart:
    """Draw one row for each scenario, with a mark in each period where the plan is short."""
    short = scenarios.demand > plan.levels
    row, period = np.nonzero(short)
    spoiled = np.unique(row) + 1
    marks = [
        Boxes(
            0,
            scenarios.periods,
            spoiled - 0.44,
            spoiled + 0.44,
            colour="spread",
            label="not covered in full",
        ),
        Boxes(period, period + 1, row + 0.56, row + 1.44, colour="shortfall", label="short"),
    ]
    covered = f"{len(short) - len(spoiled)} of {len(short)} covered in full"
    panel = time_panel(
        scenarios.periods,
        number_axis((len(short) + 0.5, 0.5), "scenario", whole=True),
        marks,
        {"short in": [f"{count} of {len(short)}" for count in short.sum(axis=0)]},
        title=": ".join(filter(None, [title, covered])),
    )
    return single(panel, "A row for each scenario, marked where it is short.")


def layers(
    parts: Mapping[str, ArrayLike],
    lines: Mapping[str, ArrayLike] | None = None,
    *,
    day: str | None = None,
    top: float | None = None,
    title: str = "",
    unit: str = "Mbit/s",
    height: int = 220,
) -> Chart:
    """Stack series on each other, the first at the bottom, and draw thin lines over them.

    A part called "shortfall" is red. The other arguments are those of `week`, and the height
    in pixels.
    """
    series = {
        name: np.asarray(row, dtype=float) for name, row in {**parts, **(lines or {})}.items()
    }
    ground = roof = np.zeros_like(next(iter(series.values())))
    shades = cycle(SHADES)
    marks: list[Mark] = []
    for name in parts:
        colour, roof = name if name == "shortfall" else next(shades), roof + series[name]
        # Each goes behind those below it, and only where it has a height, or a fringe would show.
        heights = np.where(series[name] > 1e-9 * roof, roof, 0)
        marks.insert(0, Steps(heights[None], floor=ground, colour=colour, label=name))
    for name, dash in zip(lines or {}, cycle(DASHES)):
        marks.append(Steps(series[name][None], width=1.3, dash=dash, label=name))
    top = top or 1.08 * max(roof.max(), *(row.max() for row in series.values())) or 1
    y = number_axis((0, top), unit, most=5 if height > 150 else 3, grid=True)
    readings = {name: spread_texts(row[None]) for name, row in series.items()}
    panel = time_panel(len(roof), y, marks, readings, title=title, day=day, height=height)
    return single(panel, f"{' and '.join(parts)}, stacked over time.{describe(series)}")


def time_panel(
    periods: int,
    y: Axis,
    marks: Sequence[Mark],
    readings: Mapping[str, Sequence[str]],
    *,
    title: str = "",
    day: str | None = None,
    height: int = 220,
) -> Panel:
    """Label the bottom with weekdays, hours or period numbers, whichever fits the horizon."""
    if day is not None and (day not in DAYS or periods != PERIODS):
        raise ValueError(f"day is {day!r}; it must be one of {DAYS}, in a week of 336 periods")
    if periods == PERIODS:
        x = Axis(
            0, PERIODS, ticks={(index + 0.5) * PER_DAY: name for index, name in enumerate(DAYS)}
        )
        names = list(map(clock_time, range(PERIODS)))
        marks = [_dividers(np.arange(PER_DAY, PERIODS, PER_DAY), y), *marks]
    elif periods == PER_DAY:
        x = Axis(0, PER_DAY, "time of day", hour_ticks(0))
        names = [clock_time(t).split()[1] for t in range(PER_DAY)]
    else:
        x = number_axis((0, periods), "period", whole=True)
        if periods <= FEW_PERIODS:
            x = Axis(0, periods, "period", {t + 0.5: str(t + 1) for t in range(periods)})
            marks = [_dividers(np.arange(1, periods), y), *marks]
        names = [f"period {t + 1}" for t in range(periods)]
    return Panel(x, y, marks, height, title, readings, names, DAYS.index(day) if day else None)


def _dividers(places: ArrayLike, y: Axis) -> Line:
    heights = np.tile([y.low, y.high, np.nan], np.size(places))
    return Line(np.repeat(places, 3), heights, width=1, colour="spread")


def demand_marks(weeks: Array) -> list[Mark]:
    """Fill in the demand. For several weeks, a paler band runs from the lowest to the highest."""
    zero = np.zeros(weeks.shape[1])
    if len(weeks) == 1:
        return [Steps(weeks, floor=zero, colour="demand", label="demand")]
    return [
        Steps(weeks.max(axis=0)[None], floor=zero, colour="spread", label="highest demand"),
        Steps(weeks.min(axis=0)[None], floor=zero, colour="demand", label="lowest demand"),
    ]


def shortfall_mark(weeks: Array, levels: Array) -> Mark:
    """Shade what the plan misses. The shade deepens where more of the weeks are short."""
    opacity = max(0.25, 1 / len(weeks))
    return Steps(weeks, floor=levels, colour="shortfall", opacity=opacity, label="shortfall")


def spread_texts(weeks: Array) -> list[str]:
    """Write each period's demand, or its range over several weeks."""
    pairs = zip(_texts(weeks.min(axis=0)), _texts(weeks.max(axis=0)), strict=True)
    return [low if low == high else f"{low} to {high}" for low, high in pairs]


def _each_scenario(weeks: Array, label: str, names: Sequence[str]) -> list[Mark]:
    count, periods = weeks.shape
    if periods > FEW_PERIODS:
        # Outlines would merge into brickwork. Layers of haze build up where more weeks reach.
        layers = np.sort(weeks, axis=0)[np.linspace(0, count - 1, LAYERS).round().astype(int)]
        return [Steps(layers, floor=np.zeros(periods), colour="grey", opacity=0.17, label=label)]
    places = np.arange(periods) + np.linspace(0.14, 0.86, count)[:, None]
    if not names:
        return [Dots(places.ravel(), weeks.ravel(), colour="grey", label=label)]
    marks: list[Mark] = []
    for name, across, up in zip(names, places, weeks, strict=True):
        letters = [Text(x, y, name, frame="demand") for x, y in zip(across, up, strict=True)]
        marks += letters if name else [Dots(across, up, size=5, colour="demand")]
    return marks


def _values(line: Plan | ArrayLike) -> Array:
    return line.levels if isinstance(line, Plan) else np.asarray(line, dtype=float)


def _texts(values: Array) -> list[str]:
    texts = (f"{value:z,.0f}" if abs(value) >= 20 else f"{value:z.3g}" for value in values.tolist())
    return [text.replace("nan", "none") for text in texts]
