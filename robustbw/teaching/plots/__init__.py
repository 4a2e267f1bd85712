"""The book's figures. Each function returns a Matplotlib figure that shows itself in a notebook."""

from robustbw.teaching.plots.charts import (
    against_paper,
    curves,
    deviations,
    histogram,
    pairs,
    ranks,
)
from robustbw.teaching.plots.costs import bills, plan_picture
from robustbw.teaching.plots.graphs import routes, tree
from robustbw.teaching.plots.time import coverage, week

__all__ = [
    "against_paper",
    "bills",
    "coverage",
    "curves",
    "deviations",
    "histogram",
    "pairs",
    "plan_picture",
    "ranks",
    "routes",
    "tree",
    "week",
]
