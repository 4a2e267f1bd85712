"""The levels that a provider sells: a list of them, or every multiple of a step."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, amounts
from robustbw.model import Tariff, TooLargeError

MAX_STEPS = 10**12  # up to here, floats tell one multiple from the next with room to spare


class Menu(ABC):
    """Levels to choose from."""

    @abstractmethod
    def around(self, values: ArrayLike) -> Array:
        """Return levels in rising order, among them the nearest on each side of every value."""

    def round_up(self, demand: ArrayLike) -> Array:
        """Return the lowest level that covers each demand, or the top level if none does."""
        levels = self.around(demand)
        return np.asarray(levels[np.minimum(levels.searchsorted(demand), len(levels) - 1)])

    def offers(self, level: float) -> bool:
        """Whether this very level can be ordered."""
        return level in self.around(level)


@dataclass(frozen=True)
class Listed(Menu):
    """Only these levels, which are in rising order."""

    levels: tuple[float, ...]

    def around(self, values: ArrayLike) -> Array:
        """Return the listed levels on each side of the values."""
        levels = np.array(self.levels)
        above = levels.searchsorted(np.ravel(values))
        return np.asarray(levels[np.unique(np.clip([above - 1, above], 0, len(levels) - 1))])

    def __str__(self) -> str:
        return f"at levels {', '.join(f'{level:.12g}' for level in self.levels)}"


@dataclass(frozen=True)
class Multiples(Menu):
    """0, the step, twice the step, and so on without end.

    >>> Multiples(0.1).round_up([0, 0.25, 0.3]).tolist()
    [0.0, 0.3, 0.3]
    """

    step: float

    def around(self, values: ArrayLike) -> Array:
        """Return the multiples near the values, so that a fine step makes no endless list."""
        highest = float(np.max(values))
        if highest > MAX_STEPS * self.step:
            raise TooLargeError(
                f"a step of {self.step:g} is too fine for levels up to {highest:g}; "
                "use a larger step, or none"
            )
        # The division may be off in its last digit, so take a neighbour on each side.
        nearest = np.unique(np.round(np.asarray(values) / self.step))
        counts = np.unique(np.maximum(nearest[:, None] + [-1, 0, 1], 0))
        # In floats 3 * 0.1 is not 0.3, and an order must say 0.3.
        step = Decimal(repr(self.step))
        top, bottom = step.as_integer_ratio()
        if max(top * int(counts[-1]), bottom) < 2**53:  # floats hold both, so one division is exact
            return np.asarray(counts * top / bottom)
        return np.array([float(step * int(count)) for count in counts])

    def __str__(self) -> str:
        return f"in steps of {self.step:.12g}"


def menu_of(levels: ArrayLike | None, step: float | None) -> Menu:
    """Check a list of levels or a step, whichever is given."""
    if levels is not None and step is None:
        if np.ndim(levels) != 1:
            raise ValueError(f"levels is {levels!r:.60}; it must be a list, or give step= instead")
        return Listed(tuple(np.unique(amounts("levels", levels, 1)).tolist()))
    if levels is not None or step is None:
        raise ValueError("give either levels or step, as in levels=[100, 200] or step=10")
    if amount("step", step) == 0:
        raise ValueError("step is 0; it must be above 0")
    return Multiples(float(step))


def rounded_problem(menu: Menu, demand: Array, tariff: Tariff) -> tuple[Array, Tariff]:
    """Turn the task of covering demand with a menu's levels into one with no menu.

    A level on the menu covers a demand just if it covers that demand rounded up to the menu. So we
    round the *demand*, and the usual solver then weighs each change at what it will really cost.
    Rounding the finished plan would keep changes that no longer pay.
    """
    fixed, variable = tariff.per_period(demand.shape[-1])
    if menu.offers(tariff.initial_level):
        return menu.round_up(demand), Tariff(fixed, variable, tariff.initial_level)
    # Every plan must leave the initial level at once, so the first charge decides nothing.
    return menu.round_up(demand), Tariff(np.append(0, fixed[1:]), variable)
