"""The exercises of ``book/reserving.ipynb``."""

import numpy as np

from robustbw import Plan, Tariff
from robustbw.teaching.checks.numerals import MONEY
from robustbw.teaching.checks.task import Array, Equals, Random, Task


def _bill(levels: Array, fixed: float, variable: float, initial: float = 0) -> float:
    return Plan(levels, Tariff(fixed, variable, initial)).cost


def _rises_only(levels: Array, fixed: float, variable: float, initial: float = 0) -> float:
    return float(fixed * (np.diff(levels, prepend=initial) > 0).sum() + variable * levels.sum())


def _some_plan(random: Random, size: int) -> tuple[Array, int, int, int]:
    fixed, variable, initial = random.integers([5, 2, 0], [20, 4, 4]).tolist()
    return random.integers(0, 4, size).astype(float), fixed, variable, initial


TASKS = {
    "price-a-plan": Task(
        "levels, fixed, variable", Equals(_bill),
        "Count the periods whose level differs from the one before, then add up the levels.",
        {
            "The first reservation is a change too: the level before period 1 is 0.":
                lambda r, f, v: _bill(r, f, v, r[0]),
            "Going down is a change, just as going up is.": _rises_only,
            "A period that keeps its level pays no fixed cost.":
                lambda r, f, v: f * len(r) + v * r.sum(),
            "Every reserved unit pays the variable cost, in every period.":
                lambda r, f, v: _bill(r, f, 1),
        },
        fresh=lambda random: {
            "levels": np.repeat(random.integers(2, 15, 4), random.permutation([1, 2, 2, 3])),
            "fixed": 5 * random.integers(2, 7),
            "variable": random.integers(2, 5),
        },
        unit=MONEY,
        steps={"The number of changes": lambda r, f, v: _bill(r, 1, 0)},
    ),
    "plan-cost": Task(
        "levels, fixed, variable, initial_level", Equals(_bill),
        "Compare each level with the one before it. What comes before the first?",
        {
            "The first period is compared with initial_level, which need not be 0.":
                lambda r, f, v, r0: _bill(r, f, v),
            "The first period can hold a change too.": lambda r, f, v, r0: _bill(r, f, v, r[0]),
            "At t = 0, levels[t - 1] is the last level. Use initial_level there.":
                lambda r, f, v, r0: _bill(r, f, v, r[-1]),
            "Keeping the initial level in the first period is not a change.":
                lambda r, f, v, r0: _bill(r, f, v, r[0] + 1),
            "Going down is a change, just as going up is.": _rises_only,
        },
        _some_plan,
        edges={
            "Reserving nothing, when nothing was reserved before, is free.": ([0, 0, 0], 10, 2, 0),
            "Giving up the initial level is a change.": ([0], 10, 2, 3),
            "Levels need not be whole numbers, and a small change is a change.":
                ([2.25, 2.5], 10, 2, 2),
            "A change may be free.": ([1, 3], 0, 2, 0),
        },
    ),
}  # fmt: skip
