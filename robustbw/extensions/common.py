"""What the four models share: a price on missing units, and a policy that knows its own bill."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self, cast

import numpy as np

from robustbw._checks import Array, amount, expect, settle
from robustbw.model import Scenarios, Tariff, check_types
from robustbw.policy import AnyPolicy, check_periods, play
from robustbw.shortfall import recourse_prices
from robustbw.solvers.deterministic import check_horizon
from robustbw.strategies.protocol import unless


@dataclass(frozen=True)
class Extension:
    """A strategy that, like RER, puts a price on each missing unit."""

    recourse: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.recourse is not None:
            settle(self, recourse=amount)

    def _recourse_prices(self, scenarios: Scenarios, tariff: Tariff) -> Array:
        """Check what every model is given, and return each period's price of a missing unit."""
        check_types(scenarios, tariff)
        check_horizon(scenarios.demand)
        tariff.per_period(scenarios.periods)
        return recourse_prices(self.recourse, tariff, scenarios.periods)

    def _named(self, name: str) -> str:
        return name + unless(None, "recourse", self.recourse)


@dataclass(frozen=True, eq=False, repr=False)
class Solved:
    """A policy, with the problem that it was made for."""

    _scenarios: Scenarios
    _tariff: Tariff
    _recourse: Array

    @cached_property
    def objective(self) -> float:
        """The expected bill on the scenarios that it was made from."""
        return float(self._scenarios.probabilities @ self.bills(self._scenarios))

    def bills(self, weeks: Scenarios, seed: int = 0) -> Array:
        """Return the bill for each week, at the prices it was made for. `seed` draws refusals."""
        usage = play(cast(AnyPolicy, self), expect("weeks", weeks, Scenarios), self._tariff, seed)
        return np.asarray(usage.invoice + usage.shortfall @ self._recourse)

    def _demand(self, weeks: Scenarios) -> Array:
        check_periods(self._scenarios.periods, expect("weeks", weeks, Scenarios).periods)
        return weeks.demand

    def __deepcopy__(self, memo: object) -> Self:
        return self  # it never changes

    def __repr__(self) -> str:
        objective = f"{self.objective:,.2f}".removesuffix(".00")
        return f"<{type(self).__name__}: {self._scenarios.periods} periods, objective {objective}>"


def refuse_menu(strategy: Extension, tariff: Tariff, extra: str) -> None:
    """Refuse given levels, for a model whose levels come out of a rule or a linear programme."""
    if tariff.menu:
        raise ValueError(
            f"{strategy} cannot be solved on given levels: "
            f"it has {extra}, and so more than one level a period"
        )


def reservation_costs(rows: Array, tariff: Tariff) -> tuple[Array, Array]:
    """Return a plan's fixed and variable cost for many rows of levels at once."""
    fixed, variable = tariff.per_period(rows.shape[-1])
    return (np.diff(rows, prepend=tariff.initial_level) != 0) @ fixed, rows @ variable
