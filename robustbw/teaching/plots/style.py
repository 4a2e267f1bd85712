"""What all the book's figures share: their size, their colours and their axes."""

from collections.abc import Iterable, Mapping
from io import BytesIO
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike

WIDTH = 6.4  # inches
FONT = 10.5

# Okabe and Ito's palette, with some of Paul Tol's colours: both are safe for colour-blind eyes.
STRATEGY_COLOURS = {
    "DED": "#E69F00",
    "DSU": "#56B4E9",
    "DWC": "#000000",
    "CC": "#CC79A7",
    "SCC": "#009E73",
    "RER": "#0072B2",
    "MinMaxRegret": "#882255",
    "TopUpRecourse": "#999933",
}
PLAIN = "#332288"  # for whatever is not a strategy
OTHERS = (PLAIN, "#A6761D", "#7F7F7F", "#44AA99")
SHORTFALL = "#CC3311"
DEMAND, SPREAD = "#B9BEC6", "#DFE2E6"
DASHES = ("-", "--", ":", "-.")


class Picture(Figure):
    """A figure that shows itself in a notebook, and can describe itself to a screen reader."""

    alt = ""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue(), {"width": round(self.get_figwidth() * 105)}


def canvas(height: float, title: str, alt: str) -> tuple[Picture, Axes]:
    """Start a figure with one set of axes. Without pyplot, no figure lingers in memory."""
    picture = Picture(figsize=(WIDTH, height), dpi=150, layout="constrained")
    picture.alt = f"{alt} {title}".strip()
    axes = tidy(picture.add_subplot())
    if title:
        set_title(axes, title)
    return picture, axes


def tidy(axes: Axes) -> Axes:
    """Take away the frame that carries no information."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=FONT)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set(fontsize=FONT, parse_math=False)
    axes.set_axisbelow(True)
    return axes


def set_title(axes: Axes, title: str) -> None:
    """Titles may hold a user's words, so a pair of dollar signs must not turn into mathematics."""
    axes.set_title(title, loc="left", fontsize=FONT + 0.5, parse_math=False, y=1)


def add_legend(picture: Picture, axes: Axes) -> None:
    """Put the legend under the axes, where it can never hide the data."""
    handles, labels = axes.get_legend_handles_labels()
    if len(labels) < 2:
        return
    columns = max(1, min(len(labels), 72 // (max(map(len, labels)) + 6)))
    legend = picture.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=FONT,
        columnspacing=1.2,
        handlelength=2.3,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def colour_of(label: str) -> str:
    """Return the colour of the strategy that a label begins with."""
    return STRATEGY_COLOURS.get(label.split(" ")[0].rstrip(",:"), PLAIN)


def line_styles(labels: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Give each label a colour and a dash. Variants of one strategy differ by the dash."""
    others, styles = cycle(OTHERS), {}
    used: list[str] = []
    for label in labels:
        colour = next(others) if colour_of(label) == PLAIN else colour_of(label)
        styles[label] = colour, DASHES[used.count(colour) % len(DASHES)]
        used.append(colour)
    return styles


def describe(series: Mapping[str, ArrayLike], percent: bool = False) -> str:
    """Put each line's range into words, for alt text that changes as a slider moves."""
    write = "{:z.0%}".format if percent else "{:z,.0f}".format
    ranges = {label: np.sort(line)[[0, -1]] for label, line in series.items()}
    return "".join(f" {k}: {write(low)} to {write(high)}." for k, (low, high) in ranges.items())


def tick_format(percent: bool) -> FuncFormatter:
    """Write ticks as percentages, or with thousands marks."""

    def write(value: float, _position: int) -> str:
        text = f"{100 * value:z.4g}%" if percent else f"{value:z,.10g}"
        return text.replace("-", "−")

    return FuncFormatter(write)
