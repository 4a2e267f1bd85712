"""What a strategy is, what it is called, and how it is asked for its policy."""

from collections.abc import Iterable, Mapping
from copy import copy, deepcopy
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from robustbw._checks import Array
from robustbw.model import Menu, Plan, Scenarios, Tariff
from robustbw.policy import AnyPolicy, Contract, Policy, ask, is_policy, repriced


class Strategy(Protocol):
    """Any object with this method is a strategy. It need not inherit from anything.

    It may be its own policy, and return itself. What it returns is copied, so that a later call
    of `plan` cannot change it.
    """

    def plan(self, scenarios: Scenarios, tariff: Tariff, /) -> AnyPolicy:
        """Return one `Plan` for all the scenarios, another `Policy`, or a `Contract`."""


Strategies = Iterable[Strategy] | Mapping[str, Strategy]


def policy_of(
    strategy: Strategy, scenarios: Scenarios, tariff: Tariff, name: str = ""
) -> AnyPolicy:
    """Ask a strategy for its policy, and check that it fits the horizon and the menu."""
    policy, name = strategy.plan(scenarios, tariff), name or name_of(strategy)
    if not is_policy(policy):
        raise ValueError(
            f"{name} returned {type(policy).__name__} instead of a plan; "
            "return robustbw.Plan(levels, tariff)"
        )
    if isinstance(policy, Plan):
        if (periods := len(policy.levels)) != scenarios.periods:
            raise ValueError(f"{name} planned {periods} periods, but there are {scenarios.periods}")
        _check_menu(policy.levels, tariff.menu, name)
        return repriced(policy, tariff)
    try:
        policy = deepcopy(policy)  # the strategy may overwrite its state when it plans again
    except Exception:  # it holds something like a solver, which has to be shared
        policy = copy(policy)
    if tariff.menu and not isinstance(policy, Contract):
        return _OnMenu(policy, tariff.menu, name)
    return policy


@dataclass(frozen=True)
class _OnMenu:
    """A policy whose levels show only as the week unfolds, and are checked then."""

    policy: Policy
    menu: Menu
    name: str

    def next_levels(self, seen: Array, held: Array) -> Array:
        levels = ask(self.policy, seen, held)
        _check_menu(levels, self.menu, self.name)
        return levels


def _check_menu(levels: Array, menu: Menu | None, name: str) -> None:
    if menu and levels.size and (others := np.setdiff1d(levels, menu.around(levels))).size:
        raise ValueError(
            f"{name} cannot be solved {menu}: it chose {others[0]:.12g}, and a rounded plan would "
            "not be its best; let it return robustbw.solve(levels, tariff), which keeps to "
            "tariff.menu, and change a tariff only with dataclasses.replace, which keeps the menu"
        )


def named(strategies: Strategies) -> dict[str, Strategy]:
    """Check some strategies, and give each a name: its key in a dictionary, or else its own."""
    if isinstance(strategies, str) or not isinstance(strategies, Iterable):
        raise ValueError(f"strategies is {strategies!r}; it must be a list or a dictionary")
    if isinstance(strategies, Mapping):
        pairs = list(strategies.items())
    else:
        pairs = [(name_of(strategy), strategy) for strategy in strategies]
    result: dict[str, Strategy] = {}
    for name, strategy in pairs:
        check_strategy(strategy, name)
        if name in result:
            raise ValueError(f"two strategies are called {name}; name them in a dictionary")
        result[name] = strategy
    if not result:
        raise ValueError("strategies is empty; it needs at least one strategy")
    return result


def check_strategy(strategy: object, name: str = "") -> None:
    """Refuse what is not a strategy."""
    if isinstance(strategy, type):
        raise ValueError(f"{strategy.__name__} is a class; write {strategy.__name__}()")
    if not callable(getattr(strategy, "plan", None)):
        name = name or name_of(strategy)
        raise ValueError(f"{name} is not a strategy: it has no method plan(scenarios, tariff)")


def name_of(strategy: object) -> str:
    """Return a strategy's ``str``, or if it has none of its own the name of its class."""
    plain = str(strategy) == object.__repr__(strategy)
    return type(strategy).__name__ if plain else str(strategy)


def unless(default: float | None, name: str, value: float | None) -> str:
    """Return what a setting adds to a strategy's name: nothing, if it is the default."""
    return "" if value == default else f" {name} {value:g}".replace("  ", " ")
