"""The book's figures. Each function returns a `Chart`, which shows itself in a notebook."""

from robustbw.charts.chart import Chart
from robustbw.charts.costs import bills, plan_picture
from robustbw.charts.general import curves, frontier, histogram, winners
from robustbw.charts.graphs import routes, tree
from robustbw.charts.rankings import against_paper, deviations, pairs, ranks
from robustbw.charts.time import coverage, layers, week

__all__ = [
    "Chart", "against_paper", "bills", "coverage", "curves", "deviations", "frontier", "histogram",
    "layers", "pairs", "plan_picture", "ranks", "routes", "tree", "week", "winners",
]  # fmt: skip
