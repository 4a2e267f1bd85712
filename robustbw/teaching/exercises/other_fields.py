"""The exercises of ``book/other-fields.ipynb``. None needs a solver to judge it."""

from itertools import combinations, product

import numpy as np

from robustbw.teaching.checks.numerals import MONEY
from robustbw.teaching.checks.samples import some_demand, some_probabilities, some_values
from robustbw.teaching.checks.task import Array, Equals, Random, Task

SOLVERS_SLACK = 1e-3
BUILDING, RUNNING = np.array([10, 7, 16, 6]), np.array([40, 45, 32, 55])


def _beet_incomes(acres: int, tons: Array, quota: int, beyond: float = 10) -> Array:
    return np.asarray(36 * (acres * tons).clip(max=quota) + beyond * (acres * tons - quota).clip(0))


def _beets(acres: int, tons: Array, quota: int, beyond: float = 10) -> float:
    return float(_beet_incomes(acres, tons, quota, beyond).mean() - 260 * acres)


def _oil(demands: Array, prices: Array, resale: float = 1, whole: bool = True) -> float:
    oil = np.arange(demands.max() + 1)[:, None]
    tanks = np.ceil(oil / 4) if whole else oil / 4
    later = prices * (demands - oil).clip(0) - resale * (oil - demands).clip(0)
    return float((3 * tanks + 2 * oil + later).mean(axis=1).min())


def _nurses(needed: Array, wages: Array, spare: int) -> float:
    kept = combinations(needed, max(len(needed) - spare, 0))
    return float(min(wages @ np.max([0 * wages, *days], axis=0) for days in kept))


def _bicycles(demand: Array, most_loss: float) -> float:
    plans = np.array(list(product(range(int(demand.sum(axis=1).max()) + 1), repeat=2)))
    frames, motors = plans.T[..., None]
    electric = np.minimum(np.minimum(frames, motors), demand[:, 1])  # they earn more, so go first
    plain = np.minimum(frames - electric, demand[:, 0])
    profits = 9 * electric + 4 * plain - 2 * frames - 3 * motors
    return float(profits[profits.min(axis=1) >= -most_loss].mean(axis=1).max())


def _plants(base: Array, chances: Array, budget: float, least: float = 12) -> float:
    """Cut the load into slices. With a price on the budget, each slice picks its own plant."""
    tops = base[:, None] + [0, 3, 5]
    edges = np.unique([0, least, *tops.ravel()])
    in_use = ((edges[:-1, None, None] < tops) * [1, 0.6, 0.1]).max(axis=2) @ chances

    def bound(price: float) -> float:
        each = ((1 + price) * BUILDING + in_use[:, None] * RUNNING).min(axis=1)
        return float(each @ np.diff(edges) - price * budget)

    # By duality, the best of these bounds is the optimum. It is at a price where two plants tie.
    ties = [
        used * (RUNNING[j] - RUNNING[i]) / (BUILDING[i] - BUILDING[j]) - 1
        for used in in_use
        for i, j in combinations(range(4), 2)
    ]
    return max(bound(max(price, 0)) for price in ties)


def _some_winters(random: Random, size: int) -> tuple[Array, Array]:
    return some_demand(random, 1 + size), random.integers(2, 9, 1 + size).astype(float)


TASKS = {
    "beet-field": Task(
        "acres, tons, quota", Equals(_beets, 0.5),
        "Work out each year's income, with the two prices, and only then take the mean.",
        {
            "That is the profit of the mean harvest. Price each year by itself.":
                lambda acres, tons, quota: _beets(acres, tons.mean(keepdims=True), quota),
            "Beets beyond the quota still sell, for 10 a ton.":
                lambda acres, tons, quota: _beets(acres, tons, quota, beyond=0),
            "That is the income. Take off the cost of planting.":
                lambda *case: _beet_incomes(*case).mean(),
        },
        fresh=lambda random: {
            "tons": 10 + 2 * some_values(random, 4), "quota": 10 * random.integers(17, 24)
        },
        unit=MONEY,
        steps={"The income in each year": _beet_incomes},
    ),
    "heating-oil": Task(
        "demands, prices", Equals(_oil, SOLVERS_SLACK),
        "Two things are chosen in summer, and one limits the other. Two more are chosen in each "
        "winter, and one of those earns money.",
        {
            "Oil that is left over can be sold.": lambda b, prices: _oil(b, prices, resale=0),
            "Tanks come in whole numbers.": lambda b, prices: _oil(b, prices, whole=False),
        },
        _some_winters,
        edges={"It can be best to rent no tank at all.": ([1, 0], [2, 2])},
    ),
    "nurses": Task(
        "needed, wages, spare", Equals(_nurses, SOLVERS_SLACK),
        "Which model of the book gives up whole scenarios? What switches their constraints off?",
        {
            "That roster is never short. Some days may be given up.":
                lambda b, wages, spare: _nurses(b, wages, 0),
            "The same days must be given up in every shift.":
                lambda b, wages, spare: wages @ np.sort(b, axis=0)[-1 - spare],
        },
        lambda random, size: (
            some_demand(random, 2 + size, 3), some_demand(random, 3), 1 + size // 4
        ),
        edges={"It may be allowed to give up every day.": ([[2, 3, 1]], [1, 1, 1], 1)},
    ),
    "bicycles": Task(
        "demand, most_loss", Equals(_bicycles, SOLVERS_SLACK),
        "Give each season's profit a name of its own. You need it twice: in the objective, and in "
        "a constraint.",
        {"No season may lose more than the limit.": lambda b, most: _bicycles(b, np.inf)},
        lambda random, size: (random.integers(0, 10, (2 + size, 2)).astype(float), size // 2),
        edges={"If a season may sell nothing, and no loss is allowed, buy nothing.":
            ([[0, 0], [9, 9], [9, 9]], 0)},
    ),
    "power-plants": Task(
        "base, chances, budget", Equals(_plants, SOLVERS_SLACK),
        "In each scenario you choose how much of each plant serves each of the three loads. What "
        "limits the sum over the loads, and what must the sum over the plants reach?",
        {
            "The plants must be built within the budget.": lambda b, p, most: _plants(b, p, 1e6),
            "The capacity must add up to at least 12.": lambda b, p, most: _plants(b, p, most, 0),
        },
        lambda random, size: (
            some_demand(random, 1 + size // 3), some_probabilities(random, 1 + size // 3),
            int(random.integers(90, 130)),
        ),
        edges={"On Louveaux and Smeers's own numbers, the least cost is 381.853.":
            ([3, 5, 7], [0.3, 0.4, 0.3], 120)},
    ),
}  # fmt: skip
