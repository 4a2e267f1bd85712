"""The exercises of ``book/two-providers.ipynb``."""

import numpy as np

from robustbw.teaching.checks.numerals import BANDWIDTH
from robustbw.teaching.checks.samples import some_demand, some_values
from robustbw.teaching.checks.task import Array, Equals, Fresh, Random, Task


def _base_load(demand: Array, steady: float, nimble: float) -> float:
    bills = [steady * x + nimble * np.maximum(demand - x, 0).mean() for x in demand]
    return float(demand[np.argmin(bills)])


def _split_cost(demand: Array, base: float, first: Array, second: Array) -> float:
    peaks = np.maximum(demand - base, 0)
    changes = np.count_nonzero(np.diff(peaks, prepend=0))
    steady = first[0] + first[1] * base * len(demand)
    return float(steady + second[0] * changes + second[1] * peaks.sum())


def _fresh_load(random: Random) -> Fresh:
    """The ratio of the prices decides the answer's rank. A whole number of eighths would tie."""
    steady, nimble = some_values(random, 2)
    demand = 5 * random.choice(range(2, 20), 8, replace=False)
    return {"demand": demand, "steady": steady, "nimble": nimble} if 8 * steady % nimble else None


TASKS = {
    "base-load": Task(
        "demand, steady, nimble", Equals(_base_load),
        "Sort the demands. For each slice, ask in what share of the periods it is used.",
        {
            "A slice can be worth having from Steady even if it is sometimes idle.":
                lambda demand, *_: demand.min(),
            "The ratio of the prices is the share of periods that must reach the level.":
                lambda demand, steady, nimble: _base_load(demand, nimble - steady, nimble),
        },
        fresh=_fresh_load,
        unit=BANDWIDTH,
        steps={"The share of periods that must reach the level":
            lambda _, steady, nimble: steady / nimble},
    ),
    "split-cost": Task(
        "demand, base, first, second", Equals(_split_cost),
        "Write down the second provider's level in each period, and count its changes from 0.",
        {
            "Both providers charge for their changes.":
                lambda b, x, first, second: _split_cost(b, x, first, second * [0, 1]),
            "The first provider's level starts at 0, so it changes once.":
                lambda b, x, first, second: _split_cost(b, x, first * [0, 1], second),
        },
        lambda random, size: (
            some_demand(random, size + 1),
            float(random.integers(1, 6)),
            np.array([20.0, 1.0]),
            np.array([2.0, 3.0]),
        ),
        edges={
            "The second provider may never be needed.": ([3, 0, 4], 4.0, [9, 2], [5, 4]),
            "Going back to 0 is a change, and staying there is not.":
                ([6, 6, 1, 2], 4.0, [9, 2], [5, 4]),
            "There may be only one period.": ([6.5], 4.0, [0, 1], [2, 3]),
        },
    ),
}  # fmt: skip
