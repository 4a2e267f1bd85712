"""M1, M2 and M3 written as the paper's mixed-integer programmes, and handed to HiGHS.

These are for teaching and cross-checks: they are thousands of times slower than the dynamic
programmes. The numbers in the comments are the paper's equation numbers.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from robustbw._checks import Array, amount, amounts, expect, per_period, prices
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.solvers.chance import required_probability

__all__ = ["Solution", "solve_m1", "solve_m2", "solve_m3"]

MAX_VALUES = 200_000  # scenarios times periods


@dataclass(frozen=True)
class Solution:
    """What HiGHS found.

    Attributes:
        plan: The best plan it saw.
        objective: Its objective value, which for M3 includes the expected recourse.
        gap: How far above the optimum that may be, as a share of the objective.
        optimal: False if the time limit stopped the search first.
    """

    plan: Plan
    objective: float
    gap: float
    optimal: bool


def solve_m1(demand: ArrayLike, tariff: Tariff, *, time_limit: float = 60) -> Solution:
    """Solve M1, at zero gap or until `time_limit` seconds have passed.

    >>> round(solve_m1([2, 3, 9, 8, 2], Tariff(fixed=4, variable=1)).objective, 3)
    38.0
    """
    model = _Programme(Scenarios([amounts("demand", demand, 1)]), tariff)
    model.require(model.demand, r=model.each_scenario)  # (2)
    return model.solve(time_limit)


def solve_m2(
    scenarios: Scenarios, tariff: Tariff, confidence: float, *, time_limit: float = 60
) -> Solution:
    """Solve M2, at zero gap or until `time_limit` seconds have passed."""
    required = required_probability(confidence)
    model = _Programme(scenarios, tariff)
    model.add("zeta", cost=np.zeros(len(scenarios)), binary=True)  # (14)
    zeta = sparse.kron(sparse.identity(len(scenarios)), np.ones((scenarios.periods, 1)))
    model.require(
        model.demand - model.big_m, r=model.each_scenario, zeta=-model.big_m * zeta
    )  # (12)
    model.require(np.array([required]), zeta=scenarios.probabilities[None, :])  # (13)
    return model.solve(time_limit)


def solve_m3(
    scenarios: Scenarios, tariff: Tariff, recourse: ArrayLike, *, time_limit: float = 60
) -> Solution:
    """Solve M3, at zero gap or until `time_limit` seconds have passed."""
    model = _Programme(scenarios, tariff)
    price = per_period("recourse", prices("recourse", recourse), scenarios.periods)
    model.add("f", cost=np.outer(scenarios.probabilities, price).ravel())  # (18), (20)
    model.require(model.demand, r=model.each_scenario, f=sparse.identity(model.demand.size))  # (19)
    return model.solve(time_limit)


class _Programme:
    """What the three models share: variables r and s, objective (1), constraints (3) to (5)."""

    def __init__(self, scenarios: Scenarios, tariff: Tariff) -> None:
        self.periods = periods = expect("scenarios", scenarios, Scenarios).periods
        fixed, variable = expect("tariff", tariff, Tariff).per_period(periods)
        if scenarios.demand.size > MAX_VALUES:
            raise TooLargeError(
                f"demand has {scenarios.demand.size:,} values and the limit for HiGHS is "
                f"{MAX_VALUES:,}; use robustbw.solve or a strategy"
            )
        self.tariff = tariff
        self.exact_levels = np.union1d(scenarios.demand, [0, tariff.initial_level])
        # HiGHS's tolerances are absolute, so we measure bandwidth in units that make M = 1000.
        # M must cover r_0 too, or (4) would forbid coming down from it.
        self.big_m = 1000.0
        self.unit = (max(float(scenarios.demand.max()), tariff.initial_level) or 1) / self.big_m
        self.demand = scenarios.demand.ravel() / self.unit
        self.each_scenario = sparse.kron(np.ones((len(scenarios), 1)), sparse.identity(periods))
        self.costs: dict[str, Array] = {}
        self.binary: dict[str, bool] = {}
        self.rows: list[tuple[Array, dict[str, Any]]] = []

        self.add("r", cost=variable)
        self.add("s", cost=fixed, binary=True)  # (5)
        step = sparse.identity(periods) - sparse.eye(periods, k=-1)  # r_t - r_{t-1}
        before = np.zeros(periods)
        before[0] = tariff.initial_level / self.unit
        self.require(-before, r=-step, s=self.big_m * sparse.identity(periods))  # (3)
        self.require(before, r=step, s=self.big_m * sparse.identity(periods))  # (4)

    def add(self, name: str, cost: Array, binary: bool = False) -> None:
        """Add a block of variables: yes-or-no decisions, or amounts of bandwidth."""
        self.costs[name] = cost if binary else cost * self.unit
        self.binary[name] = binary

    def require(self, least: Array, **coefficients: Any) -> None:
        """Add the constraints: the sum of coefficients times variables is at least `least`."""
        self.rows.append((least, coefficients))

    def solve(self, time_limit: float) -> Solution:
        blocks: list[list[Any]] = [[row.get(name) for name in self.costs] for _, row in self.rows]
        matrix = sparse.bmat(blocks, format="csr")
        binary = np.concatenate([np.full(len(c), self.binary[n]) for n, c in self.costs.items()])
        result = milp(
            np.concatenate(list(self.costs.values())),
            integrality=binary,
            bounds=Bounds(0, np.where(binary, 1, self.big_m)),
            constraints=LinearConstraint(matrix, np.concatenate([least for least, _ in self.rows])),
            options={"mip_rel_gap": 0, "time_limit": amount("time_limit", time_limit)},
        )
        if result.x is None or result.fun is None:
            raise TooLargeError(f"HiGHS found no plan in {time_limit:g} s: {result.message}")
        gap = float(result.mip_gap or 0)
        return Solution(self._plan(result.x), float(result.fun), gap, result.status == 0)

    def _plan(self, solution: Array) -> Plan:
        """Read the plan off s, since rounding noise in r would count as changes of level."""
        r, s = solution[: self.periods], solution[self.periods : 2 * self.periods]
        # A level that HiGHS's tolerance left a hair under a demand would count as a shortfall.
        middles = (self.exact_levels[:-1] + self.exact_levels[1:]) / 2
        nearest = self.exact_levels[middles.searchsorted(r * self.unit)]
        levels = np.where(abs(nearest / self.unit - r) < 1e-2, nearest, r * self.unit)
        chosen = np.concatenate(([self.tariff.initial_level], levels))
        latest_change = np.maximum.accumulate(np.where(s > 0.5, np.arange(1, len(s) + 1), 0))
        return Plan(chosen[latest_change], self.tariff)
