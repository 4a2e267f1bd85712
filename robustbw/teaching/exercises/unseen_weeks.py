"""The exercises of ``book/unseen-weeks.ipynb``."""

import math

import numpy as np

from robustbw import DED, DWC, Scenarios, Strategy, Tariff, evaluate
from robustbw.teaching.checks.numerals import COUNT
from robustbw.teaching.checks.samples import some_demand
from robustbw.teaching.checks.task import Array, Equals, Random, Task


def _left_out_costs(strategy: Strategy, demand: Array, tariff: Tariff) -> Array:
    costs = []
    for index, week in enumerate(demand):
        others = Scenarios(np.delete(demand, index, axis=0))
        costs.append(evaluate({"it": strategy}, others, tariff, on=Scenarios([week]))["it"].costs)
    return np.concatenate(costs)


def _some_weeks(random: Random, size: int) -> tuple[Strategy, Array, Tariff]:
    strategy = DWC() if size % 2 else DED()
    return strategy, some_demand(random, 2 + size // 2, 1 + size // 3), Tariff(2, 1)


def _enough(periods: int, target: float) -> int:
    each: float = target ** (1 / periods)
    return math.ceil(each / (1 - each) - 1e-9)


TASKS = {
    "leave-one-out": Task(
        "strategy, demand, tariff", Equals(lambda *case: _left_out_costs(*case).mean()),
        "For each row: plan from all the other rows, and price that plan on the row left out.",
        {
            "Each plan must be made without the week that it is scored on.":
                lambda s, b, tariff: evaluate({"it": s}, Scenarios(b), tariff)["it"].average_cost,
            "Return the mean, not the total.": lambda *case: _left_out_costs(*case).sum(),
        },
        _some_weeks,
        edges={
            "Two weeks can be equal. Leave out one row, and keep its twin.":
                (DWC(), [[9, 2], [9, 2], [3, 4]], Tariff(5, 2)),
            "All the weeks can be equal.": (DED(), [[4, 0], [4, 0]], Tariff(2, 1)),
        },
    ),
    "how-many-scenarios": Task(
        "periods, target", Equals(_enough),
        "One period is covered with probability S / (S + 1). All of them have to be.",
        {
            "That is enough for one period. All of them have to be covered at once.":
                lambda n, target: _enough(1, target),
            "Round up: one fewer falls just short.": lambda n, target: _enough(n, target) - 1,
        },
        unit=COUNT,
    ),
}  # fmt: skip
