"""What every model speaks of: a tariff with its menu of levels, a plan and a set of scenarios."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import (
    Array,
    amount,
    amounts,
    expect,
    frozen,
    per_period,
    prices,
    whole_number,
)

# Eight times 0.1 adds up to less than 0.8, so sums of probabilities are compared with some slack.
TOLERANCE = 1e-9
MAX_STEPS = 10**12  # up to here, floats tell one multiple of a step from the next with ease


class TooLargeError(ValueError):
    """The problem is past a stated limit on size, and would take too long to solve."""


class _ReadOnly:
    """Arrays come back writable from a pickle or a deep copy, so they are frozen again."""

    def __setstate__(self, state: dict[str, object]) -> None:
        for name, value in state.items():
            vars(self)[name] = frozen(value) if isinstance(value, np.ndarray) else value


@dataclass(frozen=True, init=False)
class Menu:
    """The levels that a provider sells. ``one & other`` has the levels that are on both.

    Args:
        levels: A list of them. 0 is on the menu only if it is listed.
        step: In place of `levels`: 0 and every multiple of this.

    >>> Menu(step=4) & Menu(step=10)
    Menu(levels=None, step=20.0)
    >>> Menu(step=0.1).round_up([0, 0.25, 0.3]).tolist()
    [0.0, 0.3, 0.3]
    """

    levels: tuple[float, ...] | None
    step: float | None

    def __init__(self, levels: ArrayLike | None = None, step: float | None = None) -> None:
        if (levels is None) == (step is None):
            raise ValueError("give either levels or step, as in levels=[100, 200] or step=10")
        if step is not None and (step := amount("step", step)) == 0:
            raise ValueError("step is 0; it must be above 0")
        if levels is not None:
            if np.ndim(levels) != 1:
                raise ValueError(f"levels is {levels!r:.60}; it must be a list, or give step=")
            levels = tuple(np.unique(amounts("levels", levels, 1)).tolist())
        vars(self).update(levels=levels, step=step)

    def around(self, values: ArrayLike) -> Array:
        """Return levels in rising order, among them the nearest on each side of every value."""
        if self.step is None:
            levels = np.array(self.levels)
            above = levels.searchsorted(np.ravel(values))
            return np.asarray(levels[np.unique(np.clip([above - 1, above], 0, len(levels) - 1))])
        if (highest := float(np.max(values))) > MAX_STEPS * self.step:
            raise TooLargeError(
                f"a step of {self.step:g} is too fine for levels up to {highest:g}; "
                "use a larger step, or none"
            )
        # The division may be off in its last digit, so take a neighbour on each side.
        nearest = np.unique(np.round(np.asarray(values) / self.step))
        counts = np.unique(np.maximum(nearest[:, None] + [-1, 0, 1], 0))
        # In floats 3 * 0.1 is not 0.3, and an order must say 0.3.
        top, bottom = Fraction(repr(self.step)).as_integer_ratio()
        if max(top * int(counts[-1]), bottom) < 2**53:  # floats hold both, so one division is exact
            return np.asarray(counts * top / bottom)
        return np.array([top * int(count) / bottom for count in counts])

    def round_up(self, demand: ArrayLike) -> Array:
        """Return the lowest level that covers each demand, or the top level if none does."""
        levels = self.around(demand)
        return np.asarray(levels[np.minimum(levels.searchsorted(demand), len(levels) - 1)])

    def offers(self, level: float) -> bool:
        """Say whether this very level can be ordered."""
        return level in self.around(level)

    def __and__(self, other: "Menu | None") -> "Menu":
        if other is None:  # which allows every level
            return self
        if self.step and other.step:  # the least common multiple of two fractions
            (a, b), (c, d) = (Fraction(repr(one.step)).as_integer_ratio() for one in (self, other))
            return Menu(step=math.lcm(a, c) / math.gcd(b, d))
        listed = self.levels or other.levels or ()
        if not (both := [one for one in listed if self.offers(one) and other.offers(one)]):
            raise ValueError(f"no level can be ordered both {self} and {other}")
        return Menu(both)

    def __str__(self) -> str:
        if self.levels:
            return f"at levels {', '.join(f'{level:.12g}' for level in self.levels)}"
        return f"in steps of {self.step:.12g}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Tariff(_ReadOnly):
    """What the provider charges, and for which levels.

    To change one field and keep the others, use `dataclasses.replace`.

    Args:
        fixed: Cost of each change of level, :math:`c^s_t`. A number, or one for each period.
        variable: Cost of one reserved unit for one period, :math:`c^r_t`. Likewise.
        initial_level: The level in force before the first period, :math:`r_0`. Keeping it
            costs no fixed charge.
        menu: The only levels on offer, or None if any can be had. `OnLevels` sets it.
        elapsed: The periods of the week that are over before this tariff's first. `Replan`
            sets it.

    >>> from dataclasses import replace
    >>> replace(Tariff(fixed=850, variable=5, elapsed=48), initial_level=100)
    Tariff(fixed=850, variable=5, initial_level=100, elapsed=48)
    """

    fixed: float | Array
    variable: float | Array
    initial_level: float
    menu: Menu | None
    elapsed: int

    def __init__(
        self,
        fixed: ArrayLike,
        variable: ArrayLike,
        initial_level: float = 0,
        *,
        menu: Menu | None = None,
        elapsed: int = 0,
    ) -> None:
        vars(self).update(
            fixed=prices("fixed", fixed),
            variable=prices("variable", variable),
            initial_level=amount("initial_level", initial_level),
            menu=None if menu is None else expect("menu", menu, Menu),
            elapsed=whole_number("elapsed", elapsed, 0),
        )
        if isinstance(self.fixed, np.ndarray):
            per_period("variable", self.variable, len(self.fixed))

    def per_period(self, periods: int) -> tuple[Array, Array]:
        """Return the fixed and the variable cost as two arrays of length `periods`."""
        fixed = per_period("fixed", self.fixed, periods)
        return fixed, per_period("variable", self.variable, periods)

    def __repr__(self) -> str:
        costs = f"fixed={describe_price(self.fixed)}, variable={describe_price(self.variable)}"
        menu = f", menu={self.menu!r}" if self.menu else ""
        elapsed = f", elapsed={self.elapsed}" if self.elapsed else ""
        return f"Tariff({costs}, initial_level={self.initial_level:g}{menu}{elapsed})"


def describe_price(price: float | Array) -> str:
    """Write a price briefly, even when there is one for each period."""
    if isinstance(price, np.ndarray):
        return f"<{price.min():g} to {price.max():g} over {len(price)} periods>"
    return f"{price:g}"


class Segment(NamedTuple):
    """A stretch of a plan at one level: ``plan.levels[start:stop]``."""

    start: int
    stop: int
    level: float


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Plan(_ReadOnly):
    """A reserved level for each period, and what the reservation costs under a tariff.

    Attributes:
        levels: The reserved levels :math:`r_t`, read-only.
        changes: How often the level changes, counting a change from the initial level.
        fixed_cost: What those changes cost.
        variable_cost: What the reserved units cost.

    >>> plan = Plan([4, 4, 9, 2], Tariff(fixed=10, variable=1))
    >>> plan
    <Plan: 4 periods, 3 changes, cost 49>
    >>> plan.segments[0]
    Segment(start=0, stop=2, level=4.0)
    """

    levels: Array
    changes: int
    fixed_cost: float
    variable_cost: float

    def __init__(self, levels: ArrayLike, tariff: Tariff) -> None:
        levels = amounts("levels", levels, 1)
        fixed, variable = expect("tariff", tariff, Tariff).per_period(len(levels))
        changed = levels != np.concatenate(([tariff.initial_level], levels[:-1]))
        vars(self).update(levels=levels, variable_cost=float((variable * levels).sum()))
        vars(self).update(changes=int(changed.sum()), fixed_cost=float(fixed[changed].sum()))

    @property
    def cost(self) -> float:
        """Fixed plus variable cost, the paper's objective (1). It never includes a shortfall."""
        return self.fixed_cost + self.variable_cost

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The stretches at one level, in order, each with a `start`, a `stop` and a `level`."""
        starts = [0, *(np.flatnonzero(np.diff(self.levels)) + 1).tolist()]
        stops = [*starts[1:], len(self.levels)]
        return tuple(map(Segment, starts, stops, self.levels[starts].tolist()))

    def next_levels(self, seen: Array, held: Array) -> Array:
        """Return the rest of the levels. A plan is the `Policy` that ignores what it has seen."""
        return self.levels[len(seen) :]

    def __repr__(self) -> str:
        cost = f"{self.cost:,.2f}".removesuffix(".00")
        changes = "1 change" if self.changes == 1 else f"{self.changes} changes"
        return f"<Plan: {len(self.levels)} periods, {changes}, cost {cost}>"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Scenarios(_ReadOnly):
    """The weeks that might happen, and how likely each is.

    Args:
        demand: One row for each scenario and one column for each period, :math:`b_{ts}`.
        probabilities: One for each scenario, :math:`p_s`, summing to 1. Equal if left out.

    >>> Scenarios([[2, 6, 3], [4, 8, 1]]).probabilities
    array([0.5, 0.5])
    """

    demand: Array
    probabilities: Array

    def __init__(self, demand: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        demand = amounts("demand", demand, 2)
        if probabilities is None:
            probabilities = np.full(len(demand), 1 / len(demand))
        chances = amounts("probabilities", probabilities, 0, 1, 2)
        if chances.shape != (len(demand),):
            raise ValueError(
                f"probabilities has shape {chances.shape}, but there are {len(demand)} scenarios; "
                "give one probability for each"
            )
        if abs(chances.sum() - 1) > TOLERANCE:
            raise ValueError(f"probabilities sum to {chances.sum():.12g}; they must sum to 1")
        vars(self).update(demand=demand, probabilities=chances)

    @property
    def periods(self) -> int:
        """The number of periods, :math:`T`. The number of scenarios is ``len(scenarios)``."""
        return int(self.demand.shape[1])

    def rest(self, start: int, factors: Array) -> "Scenarios":
        """Return the periods from `start` on, with each scenario multiplied by its factor.

        >>> Scenarios([[2, 6, 3]]).rest(1, np.array([2])).demand
        array([[12.,  6.]])
        """
        return Scenarios(self.demand[:, start:] * factors[:, None], self.probabilities)

    def __len__(self) -> int:
        return len(self.demand)

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self)} scenarios of {self.periods} periods>"


def check_types(scenarios: Scenarios, tariff: Tariff) -> None:
    """Refuse a strategy's two arguments unless each is what it should be."""
    expect("scenarios", scenarios, Scenarios)
    expect("tariff", tariff, Tariff)


def check_size(solver: str, demand: Array, periods: int, values: float, advice: str) -> None:
    """Refuse more periods or demand values than a solver can take without looking like a hang."""
    count, length = np.atleast_2d(demand).shape
    if length > periods:
        raise TooLargeError(f"{solver} takes at most {periods:,} periods, not {length:,}; {advice}")
    if demand.size > values:
        size = f"this is {count:,} scenarios of {length:,} periods"
        raise TooLargeError(f"{solver} takes at most {values:,} values, and {size}; {advice}")
