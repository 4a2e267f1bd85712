"""Charts as Matplotlib figures, to save or to draw more on.

`against_paper`, `bills`, `coverage`, `curves`, `deviations`, `histogram`, `pairs`, `ranks`,
`routes`, `tree` and `week` take the same arguments as their namesakes in `charts`.
"""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

from numpy.typing import ArrayLike

from robustbw import charts
from robustbw.charts.chart import WIDTH
from robustbw.charts.costs import CREDITS
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule

if TYPE_CHECKING:
    from robustbw.charts.to_matplotlib import Picture

__all__ = ["against_paper", "bills", "coverage", "curves", "deviations", "histogram", "pairs"]
__all__ += ["plan_picture", "ranks", "routes", "tree", "week"]

Arguments = ParamSpec("Arguments")
NARROW = 4.2  # inches


def _as_figure(describe: Callable[Arguments, charts.Chart]) -> Callable[Arguments, "Picture"]:
    @wraps(describe, assigned=("__name__", "__qualname__", "__doc__"))
    def draw(*arguments: Arguments.args, **options: Arguments.kwargs) -> "Picture":
        return describe(*arguments, **options).figure()

    return draw


against_paper = _as_figure(charts.against_paper)
bills = _as_figure(charts.bills)
coverage = _as_figure(charts.coverage)
curves = _as_figure(charts.curves)
deviations = _as_figure(charts.deviations)
histogram = _as_figure(charts.histogram)
pairs = _as_figure(charts.pairs)
ranks = _as_figure(charts.ranks)
routes = _as_figure(charts.routes)
tree = _as_figure(charts.tree)
week = _as_figure(charts.week)


def plan_picture(
    plan: Plan,
    scenarios: Scenarios | ArrayLike,
    tariff: Tariff,
    *,
    narrow: bool = False,
    rule: ShortfallRule = PAPERS_PENALTY,
    title: str = "",
    unit: str = "Mbit/s",
    top: float | None = None,
    dearest: float | None = None,
    day: str | None = None,
    currency: str = CREDITS,
) -> "Picture":
    """Draw `charts.plan_picture`. With `narrow`, the figure can stand beside another."""
    axes: dict[str, Any] = {"unit": unit, "top": top, "dearest": dearest, "currency": currency}
    chart = charts.plan_picture(plan, scenarios, tariff, rule=rule, title=title, day=day, **axes)
    return chart.figure(NARROW if narrow else WIDTH)
