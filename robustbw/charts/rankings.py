"""Charts with one row for each strategy."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from robustbw.charts.axes import Range, number_axis, row_axis, span
from robustbw.charts.chart import Chart, single
from robustbw.charts.marks import Axis, Boxes, Dots, Line, Mark, Panel, Text
from robustbw.charts.palette import colour_of
from robustbw.evaluation import Comparison
from robustbw.paper import Results


def deviations(comparison: Comparison, *, x_range: Range | None = None, title: str = "") -> Chart:
    """Draw a dot for each strategy's deviation in each week, and a bar at its average."""
    marks: list[Mark] = [
        Dots([], [], colour="grey", label="one week"),
        Line([], [], label="average"),
    ]
    for row, (name, score) in enumerate(comparison.items()):
        # Fan the dots out a little, so that close ones stay visible.
        heights = row + np.linspace(-0.2, 0.2, len(score.costs))
        marks.append(Dots(score.deviations, heights, colour=colour_of(name), opacity=0.75))
        marks.append(Line([score.average_deviation] * 2, [row - 0.35, row + 0.35]))
    limits = x_range or span([score.deviations for score in comparison.values()])
    x = number_axis(limits, "deviation from CERT", percent=True, grid=True)
    worst = ", ".join(f"{name} {score.max_deviation:.0%}" for name, score in comparison.items())
    panel = Panel(x, row_axis(list(comparison)), marks, 44 * len(comparison), title)
    return single(panel, f"Deviations by week. Worst: {worst}.")


def pairs(
    hollow: tuple[str, Mapping[str, float]],
    filled: tuple[str, Mapping[str, float]],
    x_label: str,
    *,
    margins: Mapping[str, float | None] | None = None,
) -> Chart:
    """Draw two shares for each strategy, as a hollow and a filled dot. Each is (label, values)."""
    marks: list[Mark] = [
        Dots([], [], size=8, hollow=True, colour="grey", label=hollow[0]),
        Dots([], [], size=8, colour="grey", label=filled[0]),
    ]
    names, extremes = list(filled[1]), []
    for row, name in enumerate(names):
        colour, first, second = colour_of(name), hollow[1][name], filled[1][name]
        margin = (margins or {}).get(name) or 0
        marks += [
            Line([first, second], [row, row], width=1, colour="demand"),
            Boxes(
                second - margin, second + margin, row - 0.2, row + 0.2, colour=colour, opacity=0.4
            ),
            Dots([first], [row], size=8, hollow=True, colour=colour),
            Dots([second], [row], size=8, colour=colour),
        ]
        extremes += [first, second - margin, second + margin]
    x = number_axis(span(extremes), x_label, percent=True, grid=True)
    panel = Panel(x, row_axis(names), marks, 20 + 22 * len(names))
    return single(panel, f"{x_label}: {hollow[0]} and {filled[0]}.")


def against_paper(results: Results) -> Chart:
    """Draw the measure that a table ranks by, ours beside the paper's, in the paper's order."""
    if results.published is None:
        raise ValueError("the paper has no table to compare these results with")
    printed = results.published.rows
    names = sorted(printed.keys() & results.keys(), key=lambda name: printed[name].rank)
    kind = "average" if printed[names[0]].max_deviation is None else "max"
    return pairs(
        ("the paper", {name: getattr(printed[name], f"{kind}_deviation") for name in names}),
        ("ours, with 95% interval", {n: getattr(results[n], f"{kind}_deviation") for n in names}),
        f"{kind.replace('max', 'maximum')} deviation from CERT",
        margins={name: getattr(results[name], f"{kind}_margin") for name in names},
    )


def ranks(columns: Mapping[str, Mapping[str, int]], *, by: str | None = None) -> Chart:
    """Draw several rankings side by side, in the order of column `by` or else of the first."""
    first = columns[by or next(iter(columns))]
    names = sorted(first, key=first.__getitem__)
    marks: list[Mark] = []
    for column, (heading, ranking) in enumerate(columns.items()):
        marks.append(Text(column, -1.4, heading))
        for row, name in enumerate(names):
            # The better the rank, the deeper the shade.
            shade = max(0, 1 - ranking.get(name, len(names)) / len(names))
            edges = column - 0.48, column + 0.48, row - 0.46, row + 0.46
            marks.append(Boxes(*edges, colour="reserved", opacity=0.8 * shade))
            marks.append(
                Text(column, row, str(ranking.get(name, "–")), bold=ranking.get(name) == 1)
            )
    rows = replace(row_axis(names), high=-2.2)
    panel = Panel(Axis(-0.5, len(columns) - 0.5), rows, marks, 40 + 22 * len(names))
    return single(panel, "A table of ranks, shaded.")
