"""A chart of bandwidth that comes from several sources, stacked over time."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from robustbw.charts.axes import describe, number_axis
from robustbw.charts.chart import Chart, single
from robustbw.charts.marks import Mark, Steps
from robustbw.charts.palette import DASHES
from robustbw.charts.time import spread_texts, time_panel

SHADES = ("reserved", "teal", "ochre")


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
