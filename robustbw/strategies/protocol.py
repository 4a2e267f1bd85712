"""What a strategy is, what it is called, and how it is asked for its policy."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Policy, is_policy


class Strategy(Protocol):
    """Any object with this method is a strategy. It need not inherit from anything."""

    def plan(self, scenarios: Scenarios, tariff: Tariff, /) -> Policy:
        """Return one `Plan` for all the scenarios, or another `Policy`."""


Strategies = Iterable[Strategy] | Mapping[str, Strategy]


def policy_of(strategy: Strategy, scenarios: Scenarios, tariff: Tariff, name: str = "") -> Policy:
    """Ask a strategy for its policy, and check that it gave one that fits."""
    policy = strategy.plan(scenarios, tariff)
    if not is_policy(policy):
        raise ValueError(
            f"{name or name_of(strategy)} returned {type(policy).__name__} instead of a plan; "
            "return robustbw.Plan(levels, tariff)"
        )
    if isinstance(policy, Plan) and len(policy.levels) != scenarios.periods:
        raise ValueError(
            f"{name or name_of(strategy)} planned {len(policy.levels)} periods, "
            f"but there are {scenarios.periods}"
        )
    return policy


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
