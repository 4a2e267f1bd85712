"""Hold a strategy to the levels that a provider sells."""

import warnings
from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from robustbw.model import Menu, Scenarios, Tariff, check_types
from robustbw.policy import AnyPolicy, Contract
from robustbw.strategies.protocol import Strategy, check_strategy, name_of, policy_of


class AboveTopWarning(UserWarning):
    """Some demand is higher than any level that can be reserved."""


@dataclass(frozen=True)
class OnLevels:
    """A strategy's best policy among the levels that can be ordered. No plan is rounded.

    The levels go to the strategy as the tariff's `menu`, and `solve` and the package's strategies
    keep to them: what is exact stays exact. A strategy of your own works too if it hands its tariff
    on to one of those. A policy that uses any other level is refused. If the tariff has a menu
    already, only the levels that are on both are used.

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
    levels: ArrayLike | None = None
    step: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_strategy(self.strategy)
        vars(self).update(levels=self.menu.levels, step=self.menu.step)

    @property
    def menu(self) -> Menu:
        """The levels on offer."""
        return Menu(self.levels, self.step)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> AnyPolicy:
        """Return the best policy that uses only the levels: a `Plan`, if the strategy makes one."""
        check_types(scenarios, tariff)
        menu, peak = self.menu & tariff.menu, scenarios.demand.max()
        top = float(menu.round_up(peak))
        policy = policy_of(self.strategy, scenarios, replace(tariff, menu=menu))
        if top < peak and not isinstance(policy, Contract):  # two providers' levels add up
            message = f"some demand is above the top level, {top:g}, and no plan can cover it"
            warnings.warn(message, AboveTopWarning, stacklevel=2)
        return policy

    def __str__(self) -> str:
        return f"{name_of(self.strategy)} {self.menu}"
