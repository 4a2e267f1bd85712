"""Pictures of two algorithms: the dynamic programme as a map, branch and bound as a tree."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from robustbw.teaching.plots import style
from robustbw.teaching.plots.style import Picture


def routes(
    costs: Mapping[tuple[int, int], float], route: Sequence[int] = (), *, title: str = ""
) -> Picture:
    """Draw an arc for each (from, to) in `costs`, and pick out the arcs along `route`."""
    last = max(stop for _, stop in costs)
    picture, axes = style.canvas(3.2, title, "Stops on a line, joined by arcs that have costs.")
    angles = np.linspace(0, np.pi, 60)
    for (start, stop), cost in costs.items():
        taken = (start, stop) in pairwise(route)
        middle, radius = (start + stop) / 2, (stop - start) / 2
        colour = style.PLAIN if taken else style.DEMAND
        x, y = middle + radius * np.cos(angles), radius * np.sin(angles)
        axes.plot(x, y, color=colour, linewidth=3 if taken else 1.2, zorder=1 + taken)
        box = {"facecolor": "white", "edgecolor": colour, "boxstyle": "round,pad=0.2"}
        axes.text(middle, radius, f"{cost:g}", ha="center", va="center", bbox=box, size=style.FONT)
    for stop in range(last + 1):
        box = {"facecolor": "black", "boxstyle": "circle"}
        axes.text(stop, 0, str(stop), ha="center", va="center", color="white", bbox=box, size=11)
    axes.set(xlim=(-0.3, last + 0.3), ylim=(-0.25, last / 2 + 0.2))
    axes.set_axis_off()
    return picture


def tree(nodes: Mapping[tuple[str, ...], str]) -> Picture:
    """Draw a search tree. Each key is the choices that lead to a node, and each value its label."""
    leaves = [path for path in nodes if not any(other[:-1] == path != other for other in nodes)]
    depth = max(map(len, nodes))
    picture, axes = style.canvas(0.9 + 0.95 * depth, "", "A search tree.")

    def place(path: tuple[str, ...]) -> tuple[float, float]:
        below = [index for index, leaf in enumerate(leaves) if leaf[: len(path)] == path]
        return float(np.mean(below)), -len(path)

    for path, label in nodes.items():
        colour = style.STRATEGY_COLOURS["CC"] if path in leaves else style.DEMAND
        box = {"facecolor": "white", "edgecolor": colour, "boxstyle": "round", "linewidth": 1.5}
        axes.text(*place(path), label, ha="center", va="center", bbox=box, size=style.FONT)
        if path:
            x, y = np.transpose([place(path[:-1]), place(path)])
            axes.plot(x, y, color=style.DEMAND)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(x.mean(), y.mean(), path[-1], ha="center", va="center", bbox=backing)
    axes.set(xlim=(-0.6, len(leaves) - 0.4), ylim=(-depth - 0.4, 0.3))
    axes.set_axis_off()
    return picture
