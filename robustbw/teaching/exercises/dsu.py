"""The exercises of ``book/dsu.ipynb``."""

from typing import Any

import numpy as np

from robustbw import DSU, Scenarios, Tariff, evaluate
from robustbw.teaching.checks.judges import require_least
from robustbw.teaching.checks.numerals import FACTOR
from robustbw.teaching.checks.samples import some_demand, some_probabilities
from robustbw.teaching.checks.task import Array, Equals, Fresh, Random, Task, Wrong, as_numbers


def _ratios(demand: Array) -> Array:
    return np.asarray(demand.max(axis=0) / demand.mean(axis=0))


def _best_surcharge(scenarios: Scenarios, tariff: Tariff, choices: Array, by: str) -> float:
    comparison = evaluate([DSU(choice) for choice in choices], scenarios, tariff)
    return float(choices[np.argmin([getattr(score, by) for score in comparison.values()])])


def _judge_surcharge(answer: Any, scenarios: Scenarios, tariff: Tariff, choices: Array) -> None:
    chosen = float(as_numbers(answer, ()))
    if not np.isclose(choices, chosen).any():
        raise Wrong("That is not one of the choices. Return the surcharge, not its index or cost.")
    best = _best_surcharge(scenarios, tariff, choices, "average_cost")
    scores = evaluate({"yours": DSU(abs(chosen)), "best": DSU(best)}, scenarios, tariff)
    require_least(scores["yours"].average_cost, scores["best"].average_cost, "surcharge")


def _some_tuning(random: Random, size: int) -> tuple[Scenarios, Tariff, Array]:
    count = 2 + size // 2
    scenarios = Scenarios(some_demand(random, count, size) + 4, some_probabilities(random, count))
    return scenarios, Tariff(3, 1), np.array([0, 0.1, 0.25, 0.5, 1])


def _fresh_surcharge(random: Random) -> Fresh:
    """Each period's mean is a round number, and the answer has two decimals at most."""
    demand = 10 * random.integers(1, 13, (3, 3)).astype(float)
    demand[-1] = 3 * random.choice([20, 40, 50, 80, 100], 3) - demand[:-1].sum(axis=0)
    if demand.min() <= 0 or not np.isclose(ratio := _ratios(demand).max(), ratio.round(2)):
        return None
    return {"demand": demand}


_RISKY = Scenarios([[4, 6], [12, 2]])

TASKS = {
    "covering-surcharge": Task(
        "demand", Equals(lambda b: _ratios(b).max() - 1, slack=0.005),
        "In each period, compare the highest demand with the mean.",
        {
            "That is 1 + α. The surcharge is α alone.": lambda b: _ratios(b).max(),
            "Give a share, such as 0.2, not a percentage.": lambda b: 100 * (_ratios(b).max() - 1),
            "The busiest period need not be the one furthest above its own mean.":
                lambda b: _ratios(b)[b.max(axis=0).argmax()] - 1,
            "Each period has its own mean.": lambda b: b.max() / b.mean() - 1,
        },
        fresh=_fresh_surcharge,
        unit=FACTOR,
        steps={"Each period's mean": lambda b: b.mean(axis=0)},
    ),
    "best-surcharge": Task(
        "scenarios, tariff, choices", _judge_surcharge,
        "Price each plan with rb.Penalty(10).costs, and weigh the scenarios by probability.",
        {
            "plan.cost leaves out the penalties, so it always favours the least surcharge.":
                lambda s, tariff, choices: choices[0],
            "The scenarios are not equally likely.": lambda s, tariff, choices: _best_surcharge(
                Scenarios(s.demand), tariff, choices, "average_cost"
            ),
            "Minimise the expected cost, not the worst deviation.":
                lambda s, tariff, choices: _best_surcharge(s, tariff, choices, "max_deviation"),
        },
        _some_tuning,
        edges={
            "There may be only one choice.": (_RISKY, Tariff(3, 1), [0.3]),
            "The choices may come in any order.": (_RISKY, Tariff(3, 1), [0.75, 2, 0, 0.5]),
            "No surcharge at all can be best.": (Scenarios([[4, 6]]), Tariff(3, 1), [0.5, 0, 0.1]),
            "Two choices can tie. Return one of them.":
                (Scenarios([[4], [14]], [0.9, 0.1]), Tariff(3, 1), [0.5, 1]),
        },
    ),
}  # fmt: skip
