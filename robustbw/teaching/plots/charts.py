"""General charts: curves, histograms, and one row for each strategy."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from robustbw.evaluation import Comparison
from robustbw.paper import Results
from robustbw.teaching.plots import style
from robustbw.teaching.plots.style import Picture

Range = tuple[float, float]


def curves(
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    x_label: str,
    y_label: str,
    *,
    percent: bool = False,
    log: Literal["x", "y"] | None = None,
    mark: float | None = None,
    y_range: Range | None = None,
    title: str = "",
) -> Picture:
    """Draw curves over `x`, by label.

    `percent` is for curves of shares, `log` names an axis to make logarithmic, and `mark`
    puts a dotted line at one value of `x`.
    """
    picture, axes = style.canvas(3.4, title, f"Curves of {y_label} against {x_label}.")
    picture.alt += style.describe(series, percent)
    x = np.asarray(x, dtype=float)
    for label, (colour, dash) in style.line_styles(series).items():
        dots = "o" if len(x) <= 13 else ""
        axes.plot(x, series[label], color=colour, ls=dash, lw=1.9, marker=dots, ms=4, label=label)
    if mark is not None:
        axes.axvline(mark, color="black", linestyle=":", linewidth=1)
    if log == "y":
        axes.set_yscale("log")
        axes.minorticks_off()
    if log == "x":
        axes.set_xscale("log")
        axes.minorticks_off()
        if len(x) <= 13:
            axes.set_xticks(x)
    elif (x == x.round()).all():
        axes.locator_params(axis="x", integer=True)
    axes.set(xlabel=x_label, ylabel=y_label, ylim=y_range)
    axes.xaxis.set_major_formatter(style.tick_format(False))
    axes.yaxis.set_major_formatter(style.tick_format(percent))
    axes.grid(axis="y", color=style.SPREAD)
    style.add_legend(picture, axes)
    return picture


def histogram(
    values: ArrayLike, x_label: str, y_label: str, marks: Mapping[str, float] | None = None
) -> Picture:
    """Draw a histogram, with a labelled line at each of the `marks`."""
    picture, axes = style.canvas(3, "", f"A histogram of {x_label}.")
    axes.hist(np.asarray(values), bins=30, color=style.DEMAND, label=y_label)
    marks = marks or {}
    for label, (colour, dash) in style.line_styles(marks).items():
        axes.axvline(marks[label], color=colour, linestyle=dash, label=label)
    axes.set(xlabel=x_label, ylabel=f"number of {y_label}")
    axes.xaxis.set_major_formatter(style.tick_format(False))
    axes.locator_params(axis="x", nbins=6)
    axes.locator_params(axis="y", integer=True)
    style.add_legend(picture, axes)
    return picture


def deviations(comparison: Comparison, *, x_range: Range | None = None, title: str = "") -> Picture:
    """Draw a dot for each strategy's deviation in each week, and a bar at its average."""
    worst = ", ".join(f"{name} {score.max_deviation:.0%}" for name, score in comparison.items())
    picture, axes = _rows(list(comparison), 0.42, title, f"Deviations by week. Worst: {worst}.")
    for row, (name, score) in enumerate(comparison.items()):
        # Fan the dots out a little, so that close ones stay visible.
        heights = row + np.linspace(-0.2, 0.2, len(score.costs))
        axes.plot(score.deviations, heights, "o", color=style.colour_of(name), ms=4, alpha=0.7)
        axes.plot(score.average_deviation, row, "|", color="black", markersize=20, mew=1.5)
    axes.plot([], [], "o", color="grey", markersize=4, label="one week")
    axes.plot([], [], "|", color="black", markersize=12, mew=1.5, label="average")
    axes.set(xlabel="deviation from CERT", xlim=x_range)
    style.add_legend(picture, axes)
    return picture


def pairs(
    hollow: tuple[str, Mapping[str, float]],
    filled: tuple[str, Mapping[str, float]],
    x_label: str,
    *,
    margins: Mapping[str, float | None] | None = None,
) -> Picture:
    """Draw two shares for each strategy, as a hollow and a filled dot. Each is (label, values)."""
    names = list(filled[1])
    picture, axes = _rows(names, 0.24, "", f"{x_label}: {hollow[0]} and {filled[0]}.")
    for row, name in enumerate(names):
        colour, first, second = style.colour_of(name), hollow[1][name], filled[1][name]
        axes.plot([first, second], [row, row], color=style.DEMAND, linewidth=1)
        axes.plot(first, row, "D", color=colour, markerfacecolor="white", markersize=5.5)
        axes.errorbar(second, row, xerr=(margins or {}).get(name), fmt="o", color=colour, capsize=3)
    axes.plot([], [], "D", color="grey", markerfacecolor="white", label=hollow[0])
    axes.plot([], [], "o", color="grey", label=filled[0])
    axes.set_xlabel(x_label)
    style.add_legend(picture, axes)
    return picture


def against_paper(results: Results) -> Picture:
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


def ranks(columns: Mapping[str, Mapping[str, int]], *, by: str | None = None) -> Picture:
    """Draw several rankings side by side, in the order of column `by` or else of the first."""
    first = columns[by or next(iter(columns))]
    names = sorted(first, key=first.__getitem__)
    picture, axes = style.canvas(0.9 + 0.25 * len(names), "", "A table of ranks, shaded.")
    grid = np.array([[one.get(name, np.nan) for one in columns.values()] for name in names])
    axes.imshow(grid, cmap="Greys_r", aspect="auto", vmin=-3, vmax=len(names) + 1)
    for (row, column), place in np.ndenumerate(grid):
        colour = "white" if place <= 0.4 * len(names) else "black"
        label = "–" if np.isnan(place) else f"{place:.0f}"
        axes.text(column, row, label, ha="center", va="center", color=colour, fontsize=style.FONT)
    axes.set_xticks(range(len(columns)), list(columns), fontsize=9.5, parse_math=False)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    return picture


def _rows(names: Sequence[str], spacing: float, title: str, alt: str) -> tuple[Picture, Axes]:
    picture, axes = style.canvas(1.2 + spacing * len(names), title, alt)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.xaxis.set_major_formatter(style.tick_format(True))
    axes.grid(axis="x", color=style.SPREAD)
    return picture, axes
