"""What a strategy returns, and the one way in which that is put through a week."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, amounts, frozen
from robustbw.model import Plan, Scenarios, Tariff, check_types


class Policy(Protocol):
    """A way to choose levels as a week unfolds. Any object with this method is one.

    It is shown each period's demand only once it has fixed that period's level, so it cannot see
    the future. A `Plan` is the policy that fixes every level at the start. `play` says what any
    policy used.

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


class Contract(ABC):
    """What a strategy returns if it buys more than one level a period, such as a token bucket.

    It works out its own usage, and is trusted not to look ahead and to keep to the tariff's menu.

    Attributes:
        extra: What it has besides one level a period, in words.
    """

    extra: ClassVar[str]

    @abstractmethod
    def usage(self, weeks: Scenarios, tariff: Tariff, seed: int = 0) -> "Usage":
        """Return what it uses in each of the weeks. `seed` draws whatever is left to chance."""


AnyPolicy = Policy | Contract


class Usage(NamedTuple):
    """What a policy used in each of some weeks, before its shortfall is given a price.

    Attributes:
        policy: The policy.
        carried_out: The `Plan` that it followed in each week. A `Contract` stands for itself.
        fixed_cost: What its changes cost in each week.
        variable_cost: What its reserved units cost in each week.
        shortfall: The demand that it missed, with a row for each week.
    """

    policy: AnyPolicy
    carried_out: tuple[AnyPolicy, ...]
    fixed_cost: Array
    variable_cost: Array
    shortfall: Array

    @property
    def invoice(self) -> Array:
        """What the providers charge in each week."""
        return self.fixed_cost + self.variable_cost


def every_week(policy: AnyPolicy, fixed: ArrayLike, variable: ArrayLike, shortfall: Array) -> Usage:
    """Return the usage of a plan or a contract. A cost may be one number for all the weeks."""
    fixed, variable = (np.full(len(shortfall), cost, dtype=float) for cost in (fixed, variable))
    return Usage(policy, (policy,) * len(shortfall), fixed, variable, shortfall)


def is_policy(policy: object) -> bool:
    """Say whether something can be put through a week."""
    has_levels = callable(getattr(policy, "next_levels", None)) and not isinstance(policy, type)
    return has_levels or isinstance(policy, Contract)


def repriced(plan: Plan, tariff: Tariff) -> Plan:
    """Return a plan with its cost under `tariff`, whichever prices it was made for."""
    new = Plan(plan.levels, tariff)
    same = (new.fixed_cost, new.variable_cost) == (plan.fixed_cost, plan.variable_cost)
    return plan if same else new  # the old one may carry a bound, which holds only at its prices


def play(policy: AnyPolicy, weeks: Scenarios, tariff: Tariff, seed: int = 0) -> Usage:
    """Put any policy through each of the weeks, and return what it used. Every bill starts here.

    `seed` draws whatever else is left to chance, such as a provider's refusals.

    >>> tariff = Tariff(fixed=2, variable=1)
    >>> usage = play(Plan([5, 5], tariff), Scenarios([[4, 7]]), tariff)
    >>> usage.invoice, usage.shortfall
    (array([12.]), array([[0., 2.]]))
    """
    if not is_policy(policy):
        raise ValueError(f"plan must be a robustbw.Plan or Policy, not {type(policy).__name__}")
    check_types(weeks, tariff)
    if isinstance(policy, Contract):
        return policy.usage(weeks, tariff, seed)
    if isinstance(policy, Plan):  # the same in every week, so one pricing serves them all
        check_periods(len(policy.levels), weeks.periods)
        plan, shortfall = repriced(policy, tariff), np.maximum(weeks.demand - policy.levels, 0)
        return every_week(plan, plan.fixed_cost, plan.variable_cost, shortfall)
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
