"""The exercises of ``book/replanning.ipynb``."""

import numpy as np

from robustbw.teaching.checks.numerals import MONEY
from robustbw.teaching.checks.samples import some_values
from robustbw.teaching.checks.task import Array, Equals, Random, Task


def _holding(levels: Array, busy: float, later: Array, recourse: float) -> Array:
    """The expected cost from today on, for each level that today might be spent at."""
    today = levels + recourse * busy * (levels.max() - levels)
    return np.asarray(today + np.array([1 - busy, busy]) @ later)


def _step_back(levels: Array, busy: float, later: Array, fixed: float, recourse: float) -> Array:
    holding = _holding(levels, busy, later, recourse)
    return np.asarray(np.minimum(holding, fixed + holding.min()))


def _peeks(demand: Array, levels: Array, ahead: int = 0) -> int:
    """Count the periods in which two scenarios with the same past have different levels."""
    count = 0
    for t in range(demand.shape[1]):
        past = demand[:, : t + ahead]
        alike = (past[:, None] == past).all(axis=2)
        count += bool((alike & (levels[:, None, t] != levels[:, t])).any())
    return count


def _some_tree(random: Random, size: int) -> tuple[Array, Array]:
    demand, levels = random.integers(1, 3, (2, 3, size + 1)).astype(float)
    return demand, levels


TASKS = {
    "step-back": Task(
        "levels, busy, later, fixed, recourse", Equals(_step_back, slack=0.05),
        "For each level, add today's expected cost to the expected cost of what follows.",
        {
            "Those are the costs of keeping each level. You may also change it this morning.":
                lambda levels, busy, later, _, price: _holding(levels, busy, later, price),
            "A change is not free, so the level in force matters.":
                lambda levels, busy, later, _, price: _step_back(levels, busy, later, 0, price),
        },
        fresh=lambda random: {
            "levels": 5 * some_values(random, 2),
            "busy": random.integers(2, 7) / 10,
            # After a quiet day the lower level is the better one, and after a busy day the higher.
            "later": 5 * (4 + some_values(random, 4)[[0, 1, 3, 2]].reshape(2, 2)),
        },
        unit=MONEY,
        names=("low|lower", "high|higher"),
        steps={
            "The expected cost from tomorrow on, at each level":
                lambda levels, busy, later, *_: np.array([1 - busy, busy]) @ later,
            "Today's expected cost at each level":
                lambda levels, busy, later, _, price: _holding(levels, busy, 0 * later, price),
            "The expected cost of keeping each level":
                lambda levels, busy, later, _, price: _holding(levels, busy, later, price),
        },
    ),
    "count-peeks": Task(
        "demand, levels", Equals(_peeks),
        "In each period, compare every two scenarios. In the first, all have the same past.",
        {"A level is chosen before its own period's demand is seen.":
            lambda demand, levels: _peeks(demand, levels, ahead=1)},
        _some_tree,
        edges={
            "One scenario has nothing to differ from.": ([[1, 2]], [[3, 4]]),
            "In the first period, every scenario has the same, empty past.":
                ([[1], [2]], [[0], [3]]),
            "Count periods, not pairs of scenarios.": ([[0, 0]] * 3, [[1, 1], [2, 1], [3, 1]]),
            "Two pasts with the same total are still different.":
                ([[1, 2, 1], [2, 1, 1]], [[2, 2, 1], [2, 2, 3]]),
        },
    ),
}  # fmt: skip
