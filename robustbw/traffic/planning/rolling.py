"""A rolling back-test: plan each week from the weeks before it, then pay for what happened."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np

from robustbw._checks import Array, expect, frozen, whole_number
from robustbw._table import ShownAsTable, Table
from robustbw.evaluation import cert, rank, relative_deviation
from robustbw.model import Scenarios, Tariff
from robustbw.policy import AnyPolicy
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule, check_rule
from robustbw.strategies.on_levels import OnLevels
from robustbw.strategies.protocol import Strategies, named
from robustbw.traffic.planning.forecast import Forecast
from robustbw.traffic.planning.samples import Samples, measured, policy_for, usage_in
from robustbw.traffic.weeks import counted

HISTORY = 12  # a quarter of a year


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(ShownAsTable):
    """What each strategy would have cost, week by week. `backtest` returns one.

    Attributes:
        costs: For each strategy's name, its cost in each scored week, shortfall included.
        cert: CERT in each scored week.
        plans: For each strategy's name, the `Plan` that it carried out in each scored week. For a
            bucket, two providers or buying on demand, it is the strategy's own result.
        history: How many weeks each plan was made from. Scored week 0 is week `history`.

    >>> from robustbw import DED, DWC
    >>> result = backtest(Scenarios([[2], [6], [5]]), [DED(), DWC()], Tariff(1, 1), history=2)
    >>> result.costs["DED"], result.cert, result.ranking()
    (array([15.]), array([6.]), ['DWC', 'DED'])
    """

    costs: Mapping[str, Array]
    cert: Array
    plans: Mapping[str, tuple[AnyPolicy, ...]]
    history: int

    def __post_init__(self) -> None:
        costs = {name: frozen(np.array(weekly)) for name, weekly in self.costs.items()}
        object.__setattr__(self, "costs", MappingProxyType(costs))
        object.__setattr__(self, "cert", frozen(np.array(self.cert)))
        object.__setattr__(self, "plans", MappingProxyType(dict(self.plans)))

    @property
    def average_deviation(self) -> dict[str, float]:
        """For each strategy, its average cost over the average CERT, less 1."""
        return {
            name: float(relative_deviation(weekly.mean(), self.cert.mean()))
            for name, weekly in self.costs.items()
        }

    def ranking(self) -> list[str]:
        """Return the names, cheapest on average first."""
        return list(rank({name: weekly.mean() for name, weekly in self.costs.items()}))

    def _table(self) -> Table:
        rows = []
        for name in self.ranking():
            costs, mean = self.costs[name], self.costs[name].mean()
            deviations = _largest(mean, self.cert.mean()), _largest(costs, self.cert)
            rows.append([name, f"{mean:,.0f}", *deviations])
        title = (
            f"{counted(len(self.cert), 'week')} scored, "
            f"each planned from the {counted(self.history, 'week')} before it"
        )
        header = ["strategy", "av. cost", "av. dev", "max. dev"]
        return Table(header, [*rows, ["CERT", f"{self.cert.mean():,.0f}", "", ""]], title)

    def __reduce__(self) -> tuple[object, ...]:
        # A read-only mapping cannot be pickled, so hand over plain ones.
        return Backtest, (dict(self.costs), self.cert, dict(self.plans), self.history)


def _largest(costs: Array, cert: Array) -> str:
    try:
        return f"{np.max(relative_deviation(costs, cert)):.1%}"
    except ValueError:  # a week without demand has no relative deviation
        return "undefined"


def backtest(
    weeks: Scenarios,
    strategies: Strategies,
    tariff: Tariff,
    rule: ShortfallRule = PAPERS_PENALTY,
    *,
    history: int = HISTORY,
) -> Backtest:
    """Plan each week from the weeks just before it, and score the plan on what then happened.

    No strategy sees the week that it plans for, or a later one. A policy that reacts, such as
    `Replan`'s, sees its week as that unfolds. Each week starts from the tariff's initial level.

    Weeks from `read_weeks` are planned for and billed on the file's own samples, so their unit must
    be known. For half hours alone, pass ``Scenarios(weeks.demand)``.

    Args:
        weeks: Equally likely weeks, oldest first, such as those of `read_weeks`.
        strategies: A list, or a dictionary that gives each a name.
        tariff: The provider's prices.
        rule: `Penalty` or `Adaptation`.
        history: How many weeks each plan is made from. The first that many are not scored.

    >>> from robustbw import DED, DWC
    >>> weeks = Scenarios([[2, 6], [4, 10], [3, 9], [4, 8]])
    >>> backtest(weeks, [DED(), DWC()], Tariff(fixed=1, variable=1), history=2)
    2 weeks scored, each planned from the 2 weeks before it
    strategy  av. cost  av. dev  max. dev
    DWC             16    14.3%     14.3%
    DED             22    53.6%     64.3%
    CERT            14
    """
    history = whole_number("history", history, 1)
    check_rule(rule)
    if len(expect("weeks", weeks, Scenarios)) <= history:
        fix = f"use {len(weeks) - 1} or less" if len(weeks) > 1 else "a back-test needs at least 2"
        has = "there is 1 week" if len(weeks) == 1 else f"there are {len(weeks)} weeks"
        raise ValueError(f"`history` is {history} and {has}, which leaves none to score; {fix}")
    if np.ptp(weeks.probabilities) > 0:
        raise ValueError(
            "weeks has unequal probabilities, but a back-test counts each week once; "
            "pass Scenarios(weeks.demand)"
        )
    samples, strategies = measured(weeks), named(strategies)
    # Hindsight serves all traffic, which the levels on offer may not allow.
    any_level = replace(expect("tariff", tariff, Tariff), menu=None)
    least = cert(Scenarios(samples.demand[history:]), any_level)
    costs = {name: np.empty(len(least)) for name in strategies}
    plans: dict[str, tuple[AnyPolicy, ...]] = dict.fromkeys(strategies, ())
    for week in range(history, len(weeks)):
        past, then = Samples(samples.rates[week - history : week]), Samples(samples.rates[[week]])
        for name, strategy in strategies.items():
            policy, planner = policy_for(strategy, past, tariff, name), strategy
            while isinstance(planner, Forecast | OnLevels):
                planner = planner.strategy
            usage = usage_in(then, policy, planner, tariff, seed=week)
            costs[name][week - history] = then.costs(usage, tariff, rule)[0]
            plans[name] += usage.carried_out
    return Backtest(costs, least, plans, history)


def default_history(weeks: Scenarios) -> int:
    """Return how many weeks to plan each from, so that at least as many are left to score."""
    return min(HISTORY, len(weeks) // 2 or 1)
