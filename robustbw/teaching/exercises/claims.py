"""The exercises of ``book/claims.ipynb``."""

import numpy as np

from robustbw.teaching.checks.numerals import FACTOR
from robustbw.teaching.checks.samples import some_demand, some_probabilities
from robustbw.teaching.checks.task import Array, Equals, Fresh, Random, Task


def _crossings(costs: Array, shortfalls: Array, variable: float) -> Array:
    return np.asarray(-np.diff(costs) / np.diff(shortfalls) / variable)


def _fresh_three_plans(random: Random) -> Fresh:
    saved, factors = 50 * random.integers([6, 1], [15, 5]), 2 * random.integers([2, 15], [12, 45])
    costs = 350_000 + np.cumsum([0, *(5 * saved * factors)])
    return {"costs": costs, "shortfalls": 50 + np.array([saved.sum(), saved[1], 0])}


TASKS = {
    "middling-range": Task(
        "costs, shortfalls, variable", Equals(_crossings, slack=0.05),
        "Write each plan's expected bill as a function of the factor. Where do the lines cross?",
        {"Those are prices of a missing unit. A factor is in variable costs.":
            lambda c, f, v: _crossings(c, f, 1)},
        fresh=_fresh_three_plans,
        unit=f"{FACTOR}|between|from|to",
        names=("low|lower", "high|higher|upper"),
        steps={"The prices of a missing unit at which the bills cross":
            lambda c, f, v: _crossings(c, f, 1)},
    ),
    "premium": Task(
        "costs, cert, probabilities", Equals(lambda c, cert, p: (p @ c) / (p @ cert) - 1),
        "Set the expected bill in advance equal to (1 + premium) times the expected CERT.",
        {
            "Compare expected bills. The mean of ratios is not the ratio of means.":
                lambda c, cert, p: p @ (c / cert) - 1,
            "The weeks are not equally likely.": lambda c, cert, p: c.mean() / cert.mean() - 1,
            "That is 1 + premium.": lambda c, cert, p: (p @ c) / (p @ cert),
        },
        lambda random, size: (
            10 * some_demand(random, size + 1) + 100,
            10 * some_demand(random, size + 1) + 10,
            some_probabilities(random, size + 1),
        ),
        edges={
            "If the two bills are equal already, the premium is 0.": ([80], [80], [1]),
            "If the plan is the cheaper, the premium is below 0.":
                ([70, 90], [80, 120], [0.5, 0.5]),
            "A scenario with no demand has a CERT of 0.": ([60, 90], [0, 80], [0.25, 0.75]),
        },
    ),
}  # fmt: skip
