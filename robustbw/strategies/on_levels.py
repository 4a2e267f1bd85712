"""Hold a strategy to the levels that a provider sells."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array
from robustbw.menu import Menu, menu_of
from robustbw.model import Plan, Scenarios, Tariff, check_types, on_menu
from robustbw.policy import Policy, ask, check_single_row
from robustbw.strategies.protocol import Strategy, check_strategy, name_of, policy_of


class AboveTopWarning(UserWarning):
    """Some demand is higher than any level that can be reserved."""


@dataclass(frozen=True, init=False)
class OnLevels:
    """A strategy's best policy among the levels that can be ordered. No plan is rounded.

    The levels go to the strategy with the tariff, and `solve` and the package's strategies keep
    to them: what is exact stays exact. A strategy of your own works too if it hands its tariff on
    to one of those. A policy that uses any other level is refused.

    Every period is at one of the levels, so an initial level that is not among them is left at
    once. Demand above the top level gives a warning. It is a shortfall like any other, and a
    strategy that promises to cover demand covers it as far as the top level.

    Args:
        strategy: The strategy whose objective is to be minimised.
        levels: The levels on offer. 0 is allowed only if it is listed.
        step: In place of `levels`: 0 and every multiple of this.

    >>> from robustbw import DWC, RER
    >>> weeks, tariff = Scenarios([[11, 19, 4]]), Tariff(fixed=6, variable=1)
    >>> OnLevels(DWC(), step=10).plan(weeks, tariff).levels
    array([20., 20., 10.])
    >>> OnLevels(RER(recourse=3), [5, 10, 20]).plan(weeks, tariff).levels
    array([10., 20.,  5.])
    """

    strategy: Strategy
    _menu: Menu

    def __init__(
        self, strategy: Strategy, levels: ArrayLike | None = None, *, step: float | None = None
    ) -> None:
        check_strategy(strategy)
        vars(self).update(strategy=strategy, _menu=menu_of(levels, step))

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Policy:
        """Return the best policy that uses only the levels: a `Plan`, if the strategy makes one."""
        check_types(scenarios, tariff)
        peak = scenarios.demand.max()
        if (top := float(self._menu.round_up(peak))) < peak:
            message = f"some demand is above the top level, {top:g}, and no plan can cover it"
            warnings.warn(message, AboveTopWarning, stacklevel=2)
        policy = policy_of(self.strategy, scenarios, on_menu(tariff, self._menu))
        check_single_row(policy, f"{name_of(self.strategy)} cannot be solved on given levels")
        if isinstance(policy, Plan):
            self._checked(policy.levels)
            return policy
        return _Held(policy, self)

    def _checked(self, levels: Array) -> Array:
        if levels.size and (others := np.setdiff1d(levels, self._menu.around(levels))).size:
            raise ValueError(
                f"{name_of(self.strategy)} cannot be solved {self._menu}: it chose "
                f"{others[0]:.12g}, and a rounded plan would not be its best; let it return "
                "robustbw.solve(levels, tariff), which covers its levels with those on offer"
            )
        return levels

    def __repr__(self) -> str:
        return f"<OnLevels: {self}>"

    def __str__(self) -> str:
        return f"{name_of(self.strategy)} {self._menu}"


@dataclass(frozen=True)
class _Held:
    """A policy whose levels show only as the week unfolds, and are checked then."""

    policy: Policy
    by: OnLevels

    def next_levels(self, seen: Array, held: Array) -> Array:
        return self.by._checked(ask(self.policy, seen, held))
