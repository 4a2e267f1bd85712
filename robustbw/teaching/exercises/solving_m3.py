"""The exercises of ``book/solving-m3.ipynb``."""

import numpy as np

from robustbw.teaching.checks.numerals import MONEY
from robustbw.teaching.checks.samples import some_demand, some_probabilities
from robustbw.teaching.checks.task import Array, Equals, Random, Task
from robustbw.teaching.exercises.cc import UNEQUAL
from robustbw.teaching.exercises.rer import best_level, judge_level


def _some_segment(random: Random, size: int) -> tuple[Array, ...]:
    count, periods = 2 + size // 3, 1 + size // 2
    variable, recourse = random.integers(1, 4, periods).astype(float), some_demand(random, periods)
    return (
        some_demand(random, count, periods),
        some_probabilities(random, count),
        variable,
        recourse,
    )


def _next_values(before: Array, costs: Array, fixed: float) -> Array:
    return np.asarray(costs + np.minimum(before, before.min() + fixed))


TASKS = {
    "next-values": Task(
        "before, costs, fixed", Equals(_next_values),
        "Cap every value at the least one plus the fixed cost. Then add the costs.",
        {
            "A plan may also change its level, from the best one so far.": lambda v, g, f: v + g,
            "A plan that stays at its level pays no fixed cost.": lambda v, g, f: v.min() + f + g,
            "A change costs the fixed cost.": lambda v, g, f: v.min() + g,
            "Now add this period's cost at each level.": lambda v, g, f: _next_values(v, 0 * g, f),
        },
        fresh=lambda random:
            {"before": random.integers(18, 35, 4), "costs": random.integers(4, 20, 4)},
        unit=MONEY,
        steps={"The least cost of arriving by a change": lambda v, g, f: v.min() + f},
    ),
    "segment-level": Task(
        "demand, probabilities, variable, recourse", judge_level,
        "The best level is at a corner of the cost: one of the demands, or zero.",
        {
            "Reserving nothing at all can be best.":
                lambda b, *rest: max(best_level(b, *rest), b.min()),
            UNEQUAL: lambda b, p, v, c: best_level(b, np.full(len(p), 1 / len(p)), v, c),
            "The prices differ by period.": lambda b, p, v, c: best_level(b, p, v[0], c[0]),
        },
        _some_segment,
        edges={
            "A missing unit may cost nothing.": ([[3], [5]], [0.5, 0.5], [1], [0]),
            "A reserved unit may cost nothing.": ([[3], [5]], [0.5, 0.5], [0], [4]),
            "There may be no demand at all.": ([[0, 0]], [1], [1, 1], [4, 4]),
            "Two levels can tie, and either will do.": ([[3], [5]], [0.5, 0.5], [1], [2]),
            "The level need not be a whole number.": ([[2.5, 0.5]], [1], [1, 1], [9, 9]),
        },
    ),
}  # fmt: skip
