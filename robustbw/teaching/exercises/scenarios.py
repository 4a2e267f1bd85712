"""The exercises of ``book/scenarios.ipynb``."""

from typing import Any

import numpy as np

from robustbw.teaching.checks.judges import as_bandwidth
from robustbw.teaching.checks.numerals import BANDWIDTH
from robustbw.teaching.checks.samples import some_demand, some_probabilities
from robustbw.teaching.checks.task import Array, Equals, Random, Task, Wrong


def _shifted(
    week: Array, period: int, share: float, step: int, moved: float | None = None
) -> Array:
    """Take `share` from a period and give it, or else `moved`, to a neighbour."""
    result = week.copy()
    result[period] -= share * week[period]
    result[(period + step) % len(week)] += share * week[period] if moved is None else moved
    return result


def _some_shift(random: Random, size: int) -> tuple[Array, int, float, int]:
    share, step = float(random.choice([0.25, 0.5])), int(random.choice([-1, 1]))
    return 4 * some_demand(random, size + 2), int(random.integers(size + 2)), share, step


def _judge_shuffle(answer: Any, demand: Array) -> None:
    shuffled = as_bandwidth(answer, demand.shape)
    differs = (np.sort(shuffled, axis=0) != np.sort(demand, axis=0)).any(axis=0)
    if differs.any():
        raise Wrong(f"Period {differs.argmax() + 1} no longer holds the values that it had.")
    if np.ptp(shuffled.sum(axis=1)) > 1e-9:
        raise Wrong(f"The scenarios' totals are {shuffled.sum(axis=1).tolist()}.")


TASKS = {
    "expected-demand": Task(
        "demand, probabilities", Equals(lambda b, p: p @ b, slack=0.005),
        "For each period, weigh each scenario's demand by its probability, and add.",
        {
            "The scenarios are not equally likely.": lambda b, p: b.mean(axis=0),
            "The probabilities already sum to 1: do not divide by the number of scenarios.":
                lambda b, p: p @ b / len(b),
            "Average down the columns, over scenarios, not along the rows.":
                lambda b, p: b.mean(axis=1),
        },
        fresh=lambda random: {
            "demand": 10 * some_demand(random, 3, 3),
            "probabilities": some_probabilities(random, 3),
        },
        unit=BANDWIDTH,
        steps={"The first period's demands, each times its probability": lambda b, p: p * b[:, 0]},
    ),
    "shift": Task(
        "week, period, share, step", Equals(_shifted),
        "Work out the amount first, then take it from one period and give it to the other. "
        "The neighbour of the last period is the first.",
        {
            "The week's total has fallen: what one period loses, its neighbour gains.":
                lambda w, t, share, step: _shifted(w, t, share, step, 0),
            "Work out the amount once, before you lower the period that it comes from.":
                lambda w, t, share, step: _shifted(w, t, share, step, share * (1 - share) * w[t]),
            "A step of +1 means later, and -1 earlier.":
                lambda w, t, share, step: _shifted(w, t, share, -step),
        },
        _some_shift,
        edges={
            "With a share of 0, nothing moves.": ([4, 8, 12], 1, 0.0, 1),
            "With a share of 1, everything moves.": ([4, 8, 12], 2, 1.0, 1),
            "The amount need not be a whole number.": ([5, 0, 3], 0, 0.5, -1),
            "In a week of two periods, the next is also the previous.": ([4, 8], 0, 0.25, -1),
        },
    ),
    "shuffle-periods": Task(
        "demand", _judge_shuffle,
        "Move values up and down within a column only. What total must each row reach?",
    ),
}  # fmt: skip
