"""What the four models share: a price on missing units, and a policy that knows its own bill."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np

from robustbw._checks import Array, amount, expect, settle
from robustbw.model import Plan, Scenarios, Tariff, check_types
from robustbw.policy import Policy, check_periods, play
from robustbw.solvers.deterministic import check_horizon
from robustbw.strategies.protocol import unless


@dataclass(frozen=True)
class Extension:
    """A strategy that, like RER, puts a price on each missing unit."""

    recourse: float = field(default=50, kw_only=True)

    def __post_init__(self) -> None:
        settle(self, recourse=amount)

    def _named(self, name: str) -> str:
        return name + unless(50, "recourse", self.recourse)


@dataclass(frozen=True, eq=False, repr=False)
class Solved:
    """A policy, with the problem that it was made for."""

    _scenarios: Scenarios
    _tariff: Tariff
    _recourse: float

    @cached_property
    def objective(self) -> float:
        """The expected bill on the scenarios that it was made from."""
        return float(self._scenarios.probabilities @ self.bills(self._scenarios))

    def bills(self, weeks: Scenarios, seed: int = 0) -> Array:
        """Return the bill for each week, at the prices it was made for. `seed` draws refusals."""
        usage = play(cast(Policy, self), expect("weeks", weeks, Scenarios), self._tariff, seed)
        return np.asarray(usage.invoice + self._recourse * usage.shortfall.sum(axis=1))

    def _demand(self, weeks: Scenarios) -> Array:
        check_periods(self._scenarios.periods, expect("weeks", weeks, Scenarios).periods)
        return weeks.demand

    def _under(self, tariff: Tariff, plan: Plan) -> Plan:
        """Price one of its plans again, if it is scored under another tariff than its own."""
        return plan if tariff is self._tariff else Plan(plan.levels, tariff)

    def __repr__(self) -> str:
        objective = f"{self.objective:,.2f}".removesuffix(".00")
        return f"<{type(self).__name__}: {self._scenarios.periods} periods, objective {objective}>"


def check_problem(scenarios: Scenarios, tariff: Tariff) -> None:
    """Check what every model is given."""
    check_types(scenarios, tariff)
    check_horizon(scenarios.periods)
    tariff.per_period(scenarios.periods)


def reservation_costs(rows: Array, tariff: Tariff) -> tuple[Array, Array]:
    """Return a plan's fixed and variable cost for many rows of levels at once."""
    fixed, variable = tariff.per_period(rows.shape[-1])
    return (np.diff(rows, prepend=tariff.initial_level) != 0) @ fixed, rows @ variable
