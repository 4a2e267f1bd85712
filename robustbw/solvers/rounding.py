"""Keep rounding errors from making decisions.

In floats 0.1 + 0.2 is not 0.3, though 1 + 2 is 3. If such a difference could break a tie, the plan
would depend on the unit and on the machine. At a prohibitive price it could even swamp the bill.
"""

from collections.abc import Callable, Sequence

import numpy as np

from robustbw._checks import Array, Indices, Kind

TIE = 1e-13  # two amounts that differ by no more than this share of them are equal


def first_least(costs: Array, axis: int = 0) -> Indices:
    """Return the first position of the least cost, and not the one that rounding favours.

    >>> int(first_least(np.array([1, 0.1 + 0.2, 0.3])))
    1
    """
    return np.asarray((costs <= costs.min(axis, keepdims=True) * (1 + TIE)).argmax(axis))


def cheapest(options: Sequence[Kind], cost: Callable[[Kind], float]) -> Kind:
    """Return the first of the options that cost least."""
    return options[int(first_least(np.array([cost(option) for option in options])))]


def excess(demand: Array, levels: Array) -> Array:
    """Return how far the demand is above levels that were worked out, as by adding two up.

    >>> excess(np.array([0.8, 1]), np.array([0.1 + 0.7, 0.5]))
    array([0. , 0.5])
    """
    return np.where(levels < demand * (1 - TIE), demand - levels, 0)


def snapped(values: Array, targets: Array) -> Array:
    """Move each value to the highest in its column of `targets` that it equals but for rounding.

    >>> snapped(np.array([0.1 + 0.7, 2]), np.array([[0.8, 1], [5, 3]])).tolist()
    [0.8, 2.0]
    """
    same = np.where(abs(targets - values) <= TIE * values, targets, -1).max(axis=0)
    return np.where(same < 0, values, same)
