"""Figures that split a bill into changes, reserved bandwidth and shortfall."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from robustbw.evaluation import Comparison
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule
from robustbw.teaching.plots import style, time
from robustbw.teaching.plots.style import Picture

PARTS = {"reserved": "#A6B8D4", "changes": "#44506B", "shortfall": style.SHORTFALL}


def plan_picture(
    plan: Plan,
    scenarios: Scenarios | ArrayLike,
    tariff: Tariff,
    *,
    rule: ShortfallRule = PAPERS_PENALTY,
    title: str = "",
    unit: str = "Mbit/s",
    top: float | None = None,
    dearest: float | None = None,
    narrow: bool = False,
) -> Picture:
    """Draw the demand, the plan and its shortfall, with the expected bill underneath.

    Args:
        plan: The plan.
        scenarios: `Scenarios`, or one series of demand.
        tariff: The provider's prices.
        rule: How to price the shortfall.
        title: The strategy's name, which also decides the colour.
        unit: The unit of the demand.
        top: The top of the bandwidth axis. By default a little above the highest demand.
        dearest: The end of the cost axis. Set it under a slider, so that the axis holds still.
        narrow: Draw a narrow picture, to stand beside another.
    """
    weeks = scenarios if isinstance(scenarios, Scenarios) else Scenarios(np.atleast_2d(scenarios))
    total = float(weeks.probabilities @ rule.costs(plan, weeks, tariff))
    parts = _parts(Plan(plan.levels, tariff), total)
    changes = "1 change" if plan.changes == 1 else f"{plan.changes} changes"
    cost = f"{'expected ' * (len(weeks) > 1)}cost {total:,.0f}"
    heading = (":\n" if narrow else ": ").join(filter(None, [title, f"{changes}, {cost}"]))

    # Fixed positions: automatic layout would double the time that a slider takes to respond.
    picture = Picture(figsize=(4.2 if narrow else style.WIDTH, 4.3), dpi=150)
    left, width = (0.16, 0.81) if narrow else (0.11, 0.87)
    upper = style.tidy(picture.add_axes((left, 0.38, width, 0.51 if narrow else 0.55)))
    bill = style.tidy(picture.add_axes((left, 0.12, width, 0.07)))

    time.draw_demand(upper, weeks.demand)
    time.draw_shortfall(upper, weeks.demand, plan.levels)
    outline = time.steps(plan.levels)
    upper.plot(*outline, color="white", linewidth=2.6)  # parts the plan from the shortfall above it
    upper.plot(*outline, color=style.colour_of(title), linewidth=1.6, label="plan")
    time.time_axis(upper, weeks.periods)
    upper.set_ylim(0, top or 1.05 * max(1.1 * weeks.demand.max(), plan.levels.max()) or 1)
    upper.set_ylabel(unit)
    _add_key(upper, narrow)
    style.set_title(upper, heading)

    _draw_bills(bill, [parts], dearest or 1.05 * total or 1)
    bill.set_yticks([])
    bill.spines["left"].set_visible(False)
    _label_parts(picture, parts, left, width, narrow)
    split = ", ".join(f"{name} {value:z,.0f}" for name, value in parts.items())
    picture.alt = f"A plan drawn over the demand. {' '.join(heading.split())} ({split})."
    return picture


def bills(comparison: Comparison, *, dearest: float | None = None, title: str = "") -> Picture:
    """Draw each strategy's expected bill as a bar in three parts, with CERT for reference."""
    totals = ", ".join(f"{name} {score.average_cost:,.0f}" for name, score in comparison.items())
    picture, axes = style.canvas(1.3 + 0.33 * len(comparison), title, f"Expected costs: {totals}.")
    scores = list(comparison.values())
    limit = dearest or 1.05 * max(score.average_cost for score in scores)
    _draw_bills(axes, [_parts(score.plan, score.average_cost) for score in scores], limit)
    axes.set_yticks(range(len(scores)), list(comparison), parse_math=False)
    axes.invert_yaxis()
    cert = float(scores[0].weeks.probabilities @ scores[0].cert)
    axes.axvline(cert / _scale(limit), color="black", linestyle="--", linewidth=1, label="CERT")
    style.add_legend(picture, axes)
    return picture


def _add_key(axes: Axes, narrow: bool) -> None:
    """Put the legend in one row, in the space that is left above the highest demand."""
    handles, labels = axes.get_legend_handles_labels()
    labels = [label.split()[0] if narrow else label for label in labels]
    tight = {"handlelength": 1, "handletextpad": 0.4, "columnspacing": 1, "borderaxespad": 0}
    axes.legend(handles, labels, loc="upper right", ncols=4, frameon=False, fontsize=9, **tight)


def _parts(plan: Plan, total: float) -> dict[str, float]:
    return dict(zip(PARTS, (plan.variable_cost, plan.fixed_cost, total - plan.cost), strict=True))


def _scale(limit: float) -> int:
    return 1000 if limit >= 10_000 else 1


def _draw_bills(axes: Axes, splits: list[dict[str, float]], limit: float) -> None:
    so_far = np.zeros(len(splits))
    for name, colour in PARTS.items():
        lengths = np.array([bill[name] for bill in splits]) / _scale(limit)
        axes.barh(range(len(splits)), lengths, left=so_far, height=0.7, color=colour, label=name)
        so_far += lengths
    axes.set_xlim(0, limit / _scale(limit))
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel("cost (thousand credits)" if _scale(limit) > 1 else "cost (credits)")


def _label_parts(
    picture: Picture, parts: dict[str, float], left: float, width: float, narrow: bool
) -> None:
    for index, (name, value) in enumerate(parts.items()):
        x = left + index * width / 3
        label = ("\n" if narrow else " ").join([name, f"{value:z,.0f}"])
        picture.text(x, 0.205, "■", color=PARTS[name], fontsize=style.FONT)
        picture.text(x + (0.045 if narrow else 0.03), 0.205, label, fontsize=style.FONT)
