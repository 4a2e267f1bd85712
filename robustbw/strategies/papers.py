"""The paper's six strategies, and its baseline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amount, expect, fraction, prices, settle
from robustbw.model import Plan, Scenarios, Tariff, check_types, describe_price
from robustbw.shortfall import recourse_prices
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.chance import branch_and_bound
from robustbw.solvers.deterministic import solve
from robustbw.solvers.quantiles import Quantiles, required_probability
from robustbw.solvers.recourse import solve_recourse
from robustbw.solvers.rounding import snapped
from robustbw.strategies.protocol import unless

# A surcharge may exceed 100%, but one above this is surely a percentage typed as a number.
LARGEST_SURCHARGE = 4
ROUNDING_ERROR = 1e-12


class _Substitution:
    """A strategy that puts one demand in place of the scenarios, and solves M1 for that."""

    def substitute(self, scenarios: Scenarios) -> Array:
        """Return the demand that the strategy plans for, as if it were certain."""
        return self._substitute(expect("scenarios", scenarios, Scenarios))

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Plan:
        """Return the cheapest plan that covers the substitute."""
        check_types(scenarios, tariff)
        demand = self.substitute(scenarios)
        if tariff.menu:  # in floats 1.1 * 100 is over 110, which must not cost a whole level more
            forgiven = demand * (1 - ROUNDING_ERROR)
        else:  # nor must a mean that is a hair above the initial level force a change
            forgiven = snapped(demand, np.array([[tariff.initial_level]]))
        measured = (scenarios.demand == demand).any(axis=0)  # a real demand is covered in full
        return solve(np.where(measured, demand, forgiven), tariff)

    def _substitute(self, scenarios: Scenarios) -> Array:
        raise NotImplementedError


def expected_demand(scenarios: Scenarios) -> Array:
    """Return each period's mean demand."""
    # Rounding must not push the mean off a demand that it equals: under adaptation, a
    # plan that is short by 1e-16 pays for a whole top-up.
    demand = scenarios.demand[scenarios.probabilities > 0]
    mean = scenarios.probabilities @ scenarios.demand
    return snapped(np.clip(mean, demand.min(axis=0), demand.max(axis=0)), demand)


@dataclass(frozen=True)
class DED(_Substitution):
    """Deterministic with expected demand, equation (8): plan for the mean.

    >>> DED().plan(Scenarios([[2, 6], [4, 10]]), Tariff(fixed=1, variable=1)).levels
    array([3., 8.])
    """

    def _substitute(self, scenarios: Scenarios) -> Array:
        return expected_demand(scenarios)

    def __str__(self) -> str:
        return "DED"


@dataclass(frozen=True)
class DSU(_Substitution):
    """Deterministic with surcharge, equation (9): plan for the mean plus a share of it.

    Args:
        surcharge: The paper's α, from 0 to 4. For 20%, write 0.2.

    >>> DSU(surcharge=0.5).substitute(Scenarios([[2, 6], [4, 10]]))
    array([ 4.5, 12. ])
    """

    surcharge: float = 0.2

    def __post_init__(self) -> None:
        settle(self, surcharge=amount)
        if self.surcharge > LARGEST_SURCHARGE:
            raise ValueError(
                f"surcharge is {self.surcharge:g}; it must be between 0 and {LARGEST_SURCHARGE} "
                f"(for {self.surcharge:g}%, write {self.surcharge / 100:g})"
            )

    def _substitute(self, scenarios: Scenarios) -> Array:
        return snapped((1 + self.surcharge) * expected_demand(scenarios), scenarios.demand)

    def __str__(self) -> str:
        return f"DSU {self.surcharge:g}"


@dataclass(frozen=True)
class DWC(_Substitution):
    """Deterministic worst case, equation (10): cover every scenario, however unlikely.

    >>> DWC().substitute(Scenarios([[2, 10], [4, 6]]))
    array([ 4., 10.])
    """

    def _substitute(self, scenarios: Scenarios) -> Array:
        return np.asarray(scenarios.demand.max(axis=0))

    def __str__(self) -> str:
        return "DWC"


@dataclass(frozen=True)
class CC:
    """Chance constrained, model M2: cover the whole week with a given probability.

    It is exact unless it is given a gap. The plan has one more attribute, `lower_bound`: no plan
    that keeps the promise costs less. Its time is exponential in the number of scenarios at
    worst. Past its limit it raises `TooLargeError`, which names the gap that it did prove.

    Args:
        confidence: The paper's α, from 0 to 1.
        gap: Stop once ``plan.lower_bound >= (1 - gap) * plan.cost``. For 2%, write 0.02.

    >>> CC(confidence=0.6).plan(Scenarios([[2, 9], [10, 3], [3, 4]]), Tariff(1, 1)).levels
    array([3., 9.])
    """

    confidence: float = 0.8
    gap: float = 0

    def __post_init__(self) -> None:
        settle(self, confidence=fraction, gap=fraction)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> BoundedPlan:
        """Return the cheapest plan that covers enough scenarios in full, to within the gap."""
        return branch_and_bound(scenarios, tariff, self.confidence, self.gap).plan

    def __str__(self) -> str:
        return f"CC {self.confidence:g}{unless(0, 'gap', self.gap)}"


@dataclass(frozen=True)
class SCC(_Substitution):
    """Separated chance constrained, equation (17): cover each period with a given probability.

    Args:
        confidence: The paper's α, from 0 to 1.

    >>> SCC(confidence=0.6).substitute(Scenarios([[2, 9], [10, 3], [3, 4]]))
    array([3., 4.])
    """

    confidence: float = 0.8

    def __post_init__(self) -> None:
        settle(self, confidence=fraction)

    def _substitute(self, scenarios: Scenarios) -> Array:
        required = required_probability(self.confidence)
        return Quantiles(scenarios.demand).at(required, scenarios.probabilities)

    def __str__(self) -> str:
        return f"SCC {self.confidence:g}"


@dataclass(frozen=True, init=False, eq=False)
class RER:
    """The strategy with expected recourse, model M3: put a price on each missing unit. Exact.

    Args:
        recourse: That price, :math:`c^f_t`. A number, or one for each period of the whole week,
            even under `Replan`. By default, ten times the tariff's variable cost.

    >>> RER(recourse=2).plan(Scenarios([[1], [5], [9]]), Tariff(fixed=1, variable=1)).levels
    array([5.])
    """

    recourse: float | Array | None

    def __init__(self, recourse: ArrayLike | None = None) -> None:
        vars(self).update(recourse=None if recourse is None else prices("recourse", recourse))

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Plan:
        """Return the plan with the least cost plus expected recourse, objective (18)."""
        check_types(scenarios, tariff)
        recourse = recourse_prices(self.recourse, tariff, scenarios.periods)
        return solve_recourse(scenarios, tariff, recourse)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RER) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def _values(self) -> object:
        return tuple(self.recourse) if isinstance(self.recourse, np.ndarray) else self.recourse

    def __str__(self) -> str:
        return "RER" if self.recourse is None else f"RER {describe_price(self.recourse)}"


@dataclass(frozen=True)
class SingleAllocation:
    """The baseline without renegotiation: one level all week, at the highest demand of all.

    >>> SingleAllocation().plan(Scenarios([[2, 10], [4, 6]]), Tariff(1, 1)).levels
    array([10., 10.])
    """

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Plan:
        """Return that flat plan."""
        check_types(scenarios, tariff)
        peak = scenarios.demand.max()
        level = tariff.menu.round_up(peak) if tariff.menu else peak
        return Plan(np.full(scenarios.periods, level), tariff)

    def __str__(self) -> str:
        return "Single allocation"
