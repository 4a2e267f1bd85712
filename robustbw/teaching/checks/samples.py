"""Small inputs on which to try an answer, or to set an exam."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Tariff
from robustbw.teaching.checks.task import Random


def every_plan(demand: Array, tariff: Tariff) -> Iterator[Plan]:
    """Yield a plan for each way to cut the demand into segments, with each at its peak."""
    for count in range(len(demand)):
        for cuts in combinations(range(1, len(demand)), count):
            pieces = np.split(demand, cuts)
            yield Plan(np.concatenate([np.full(len(one), one.max()) for one in pieces]), tariff)


def tied(costs: Sequence[float]) -> bool:
    """Say whether the two least of some costs are equal."""
    least, second = sorted(costs)[:2]
    return bool(np.isclose(least, second))


def some_values(random: Random, count: int) -> Array:
    """Different small whole numbers, from the least up."""
    return np.sort(random.choice(np.arange(1.0, 10), count, replace=False))


def some_demand(random: Random, *shape: int) -> Array:
    """Small whole numbers, so that a student can work a failing case by hand."""
    return random.integers(1, 10, shape).astype(float)


def some_probabilities(random: Random, count: int) -> Array:
    """Unequal probabilities in tenths, for up to ten scenarios."""
    return _parts(random, 10, count) / 10


def some_tail(random: Random) -> Array:
    """Six probabilities whose running sum steps over 0.8 at the third, fourth or fifth."""
    beyond = int(random.integers(1, 4))
    # In twentieths. The one that steps over should not usually be the likeliest.
    before, after = random.integers([11, beyond], [16, 4]).tolist()
    head, tail = _parts(random, before, 5 - beyond), _parts(random, after, beyond)
    return np.asarray(np.array([*head, 20 - before - after, *tail]) / 20)


def _parts(random: Random, total: int, count: int) -> Array:
    return np.asarray(1.0 + random.multinomial(total - count, np.full(count, 1 / count)))
