"""What a strategy returns, and the one way in which that is put through a week."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amounts, expect, frozen
from robustbw.model import Plan, Scenarios, Tariff


class Policy(Protocol):
    """A way to choose levels as a week unfolds. Any object with this method is one.

    It is shown each period's demand only once it has fixed that period's level, so it cannot see
    the future. A `Plan` is the policy that fixes every level at the start.

    >>> from robustbw import Penalty
    >>> class Follow:  # reserve what the period before needed
    ...     def next_levels(self, seen, held):
    ...         return seen[-1] if len(seen) else 5
    >>> Penalty(10).cost(Follow(), [4, 4, 6], Tariff(fixed=2, variable=1))  # 17 + 10 * 2
    37.0
    """

    def next_levels(self, seen: Array, held: Array, /) -> ArrayLike:
        """Return the level of the next period, or of several. When they run out it is asked again.

        Args:
            seen: The week's demand so far. It is empty at the start of each week.
            held: The level that each of those periods had.
        """


class Usage(NamedTuple):
    """What a policy did in each of some weeks, before its shortfall is given a price."""

    policy: Policy
    carried_out: tuple[Policy, ...]  # a `Plan` for each week, where a single row of levels will do
    fixed_cost: Array
    variable_cost: Array
    shortfall: Array  # a row for each week

    @property
    def invoice(self) -> Array:
        """What the providers charge in each week."""
        return self.fixed_cost + self.variable_cost


class Contract(ABC):
    """A policy that buys more than one row of levels, and so works out its own usage."""

    _extra: ClassVar[str]  # what it has besides that row

    @abstractmethod
    def _usage(self, weeks: Scenarios, tariff: Tariff, seed: int) -> Usage: ...

    def _in_each_week(self, fixed: ArrayLike, variable: ArrayLike, shortfall: Array) -> Usage:
        fixed, variable = (np.full(len(shortfall), cost, dtype=float) for cost in (fixed, variable))
        return Usage(self, (self,) * len(shortfall), fixed, variable, shortfall)

    def next_levels(self, seen: Array, held: Array) -> Array:
        """Refuse, since one row of levels does not describe it."""
        raise ValueError(f"one level for each period does not describe {self._extra}")


def check_single_row(policy: Policy, refusal: str) -> None:
    """Refuse a `Contract`, for a wrapper that works on one row of levels."""
    if isinstance(policy, Contract):
        raise ValueError(f"{refusal}: it has {policy._extra}, and so more than one level a period")


def is_policy(policy: object) -> bool:
    """Say whether something can be put through a week."""
    return callable(getattr(policy, "next_levels", None)) and not isinstance(policy, type)


def play(policy: Policy, weeks: Scenarios, tariff: Tariff, seed: int = 0) -> Usage:
    """Put a policy through each of the weeks. Every bill in the package starts here.

    `seed` draws whatever else is left to chance, such as a provider's refusals.
    """
    if not is_policy(policy):
        raise ValueError(f"plan must be a robustbw.Plan or Policy, not {type(policy).__name__}")
    count, periods = expect("scenarios", weeks, Scenarios).demand.shape
    if isinstance(policy, Contract):
        return policy._usage(weeks, expect("tariff", tariff, Tariff), seed)
    if isinstance(policy, Plan):  # the same in every week, so one pricing serves them all
        check_periods(len(policy.levels), periods)
        plan = Plan(policy.levels, tariff)
        costs = np.full(count, plan.fixed_cost), np.full(count, plan.variable_cost)
        return Usage(policy, (policy,) * count, *costs, np.maximum(weeks.demand - plan.levels, 0))
    plans = tuple(follow(policy, week, tariff) for week in weeks.demand)
    fixed, variable = np.transpose([(plan.fixed_cost, plan.variable_cost) for plan in plans])
    shortfall = np.maximum(weeks.demand - [plan.levels for plan in plans], 0)
    return Usage(policy, plans, fixed, variable, shortfall)


def follow(policy: Policy, week: Array, tariff: Tariff) -> Plan:
    """Return the plan that a policy carries out in one week."""
    held = np.empty(0)
    while len(held) < len(week):
        seen = frozen(week[: len(held)].copy())  # a slice alone would lead back to the whole week
        levels = ask(policy, seen, frozen(held))
        if levels.size == 0:
            break
        held = np.append(held, levels)
    check_periods(len(held), len(week))
    return Plan(held, tariff)


def ask(policy: Policy, seen: Array, held: Array) -> Array:
    """Return a policy's next levels as a row of clean numbers, which is empty if it has no more."""
    levels = policy.next_levels(seen, held)
    if np.asarray(levels, dtype=object).size == 0:
        return np.empty(0)
    return np.atleast_1d(amounts("next_levels", levels, 0, 1))


def check_periods(planned: int, periods: int) -> None:
    """Refuse a policy that was made for a horizon of another length."""
    if planned != periods:
        raise ValueError(f"the plan has {planned} periods, but the demand has {periods}")
