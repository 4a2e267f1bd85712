"""The three things every model speaks of: a tariff, a plan and a set of scenarios."""

from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, amounts, expect, frozen, per_period, prices

if TYPE_CHECKING:
    from robustbw.menu import Menu

# Eight times 0.1 adds up to less than 0.8, so sums of probabilities are compared with some slack.
TOLERANCE = 1e-9


class TooLargeError(ValueError):
    """The problem is past a stated limit on size, and would take too long to solve."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Tariff:
    """What the provider charges.

    Args:
        fixed: Cost of each change of level, :math:`c^s_t`. A number, or one for each period.
        variable: Cost of one reserved unit for one period, :math:`c^r_t`. Likewise.
        initial_level: The level in force before the first period, :math:`r_0`. Keeping it
            costs no fixed charge.

    >>> Tariff(fixed=850, variable=5)
    Tariff(fixed=850, variable=5, initial_level=0)
    """

    fixed: float | Array
    variable: float | Array
    initial_level: float
    # A wrapper tells the strategy inside it about the problem through these two, which so reach
    # the solver through any other wrapper, and through a reader's own code.
    menu = cast("Menu | None", None)  # the only levels on offer; see `on_menu`
    elapsed = 0  # periods of the week that are over before this tariff's first; see `from_period`

    def __init__(self, fixed: ArrayLike, variable: ArrayLike, initial_level: float = 0) -> None:
        object.__setattr__(self, "fixed", prices("fixed", fixed))
        object.__setattr__(self, "variable", prices("variable", variable))
        object.__setattr__(self, "initial_level", amount("initial_level", initial_level))
        if isinstance(self.fixed, np.ndarray):
            per_period("variable", self.variable, len(self.fixed))

    def per_period(self, periods: int) -> tuple[Array, Array]:
        """Return the fixed and the variable cost as two arrays of length `periods`."""
        fixed = per_period("fixed", self.fixed, periods)
        return fixed, per_period("variable", self.variable, periods)

    def __repr__(self) -> str:
        fixed, variable = describe_price(self.fixed), describe_price(self.variable)
        return f"Tariff(fixed={fixed}, variable={variable}, initial_level={self.initial_level:g})"

    def __reduce__(self) -> tuple[object, ...]:
        # Unpickled arrays are writable. Going through __init__ freezes them again.
        terms = {"menu": self.menu, "elapsed": self.elapsed}
        return Tariff, (self.fixed, self.variable, self.initial_level), terms


def on_menu(tariff: Tariff, menu: "Menu") -> Tariff:
    """Return the same prices, for only the levels of a menu."""
    held = copy(tariff)
    vars(held).update(menu=menu)
    return held


def from_period(tariff: Tariff, now: int, in_force: float) -> Tariff:
    """Return the terms for what remains once `now` periods are over, and a level is in force."""
    fixed, variable = (
        price[now:] if isinstance(price, np.ndarray) else price
        for price in (tariff.fixed, tariff.variable)
    )
    rest = Tariff(fixed, variable, in_force)
    vars(rest).update(menu=tariff.menu, elapsed=tariff.elapsed + now)
    return rest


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
class Plan:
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

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        frozen(self.levels)  # unpickled arrays are writable


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Scenarios:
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
        vars(self).update(demand=demand, probabilities=_probabilities(probabilities, len(demand)))

    @property
    def periods(self) -> int:
        """The number of periods, :math:`T`. The number of scenarios is ``len(scenarios)``."""
        return int(self.demand.shape[1])

    def __len__(self) -> int:
        return len(self.demand)

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self)} scenarios of {self.periods} periods>"

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        frozen(self.demand)  # unpickled arrays are writable
        frozen(self.probabilities)


def _probabilities(values: ArrayLike, scenarios: int) -> Array:
    probabilities = amounts("probabilities", values, 0, 1, 2)
    if probabilities.shape != (scenarios,):
        raise ValueError(
            f"probabilities has shape {probabilities.shape}, but there are {scenarios} scenarios; "
            "give one probability for each"
        )
    if abs(probabilities.sum() - 1) > TOLERANCE:
        raise ValueError(f"probabilities sum to {probabilities.sum():.12g}; they must sum to 1")
    return probabilities


def check_types(scenarios: Scenarios, tariff: Tariff) -> None:
    """Refuse a strategy's two arguments unless each is what it should be."""
    expect("scenarios", scenarios, Scenarios)
    expect("tariff", tariff, Tariff)
