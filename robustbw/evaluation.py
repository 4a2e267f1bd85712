"""Judge policies after the event, against what a planner who knew the demand would have paid."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, Flags, Kind, amounts, expect, frozen
from robustbw._table import ShownAsTable, Table
from robustbw.model import Scenarios, Tariff
from robustbw.policy import AnyPolicy, Usage, play
from robustbw.shortfall import PAPERS_PENALTY, ShortfallRule, bills, check_rule
from robustbw.solvers.deterministic import least_costs
from robustbw.strategies.protocol import Strategies, named, policy_of

MEASURES = ("average_cost", "average_deviation", "min_deviation", "max_deviation")


def cert(scenarios: Scenarios, tariff: Tariff) -> Array:
    """Return CERT for each scenario: the cost of M1, had that demand been known in advance.

    It may use any level, even if the tariff has a menu.

    >>> cert(Scenarios([[2, 6], [4, 4]]), Tariff(fixed=1, variable=1))
    array([10.,  9.])
    """
    weeks = expect("scenarios", scenarios, Scenarios).demand
    return least_costs(weeks, expect("tariff", tariff, Tariff))


def relative_deviation(cost: ArrayLike, cert: ArrayLike) -> Array:
    """Return (cost − CERT) / CERT. It can be negative, as CERT must cover every spike.

    >>> relative_deviation([120, 90], [100, 100])
    array([ 0.2, -0.1])
    """
    cost, cert = amounts("cost", cost, 0, 1), amounts("cert", cert, 0, 1)
    if cost.ndim and cert.ndim and len(cost) != len(cert):
        raise ValueError(f"cost has {len(cost)} values, but cert has {len(cert)}")
    undefined = np.flatnonzero((cert == 0) & (cost > 0))
    if undefined.size:
        raise ValueError(
            f"CERT is 0 in scenario {undefined[0]}, so a relative deviation from it is undefined"
        )
    return (cost - cert) / np.where(cert == 0, 1, cert)


def rank(values: Mapping[str, float]) -> dict[str, int]:
    """Rank names from the lowest value up. Equal values share the better rank.

    >>> rank({"a": 0.3, "b": 0.1, "c": 0.3})
    {'b': 1, 'a': 2, 'c': 2}
    """
    for name, value in values.items():
        if np.isnan(value):
            raise ValueError(f"values[{name!r}] is nan; it must be a number")
    ordered = sorted(values.values())
    return {
        name: ordered.index(values[name]) + 1 for name in sorted(values, key=values.__getitem__)
    }


@dataclass(frozen=True, eq=False, repr=False)
class Score(ShownAsTable):
    """How one policy fares over a set of weeks.

    Attributes:
        plan: The `Plan`, or whatever other `Policy` or `Contract` the strategy returned.
        weeks: The weeks it was scored on.
        costs: Its cost in each of them, shortfall included.
        cert: CERT in each of them.
        carried_out: The `Plan` that it followed in each of them, as in `Usage`.
        fixed_cost: What its changes cost in each of them.
        variable_cost: What its reserved units cost in each of them.
        covered: Whether it was never short, in each of them.
    """

    plan: AnyPolicy
    weeks: Scenarios
    costs: Array
    cert: Array
    carried_out: tuple[AnyPolicy, ...]
    fixed_cost: Array
    variable_cost: Array
    covered: Flags  # a study keeps thousands of scores, and their shortfalls would fill the memory

    @property
    def deviations(self) -> Array:
        """The relative deviation in each week."""
        return relative_deviation(self.costs, self.cert)

    @property
    def average_cost(self) -> float:
        """The expected cost."""
        return float(self.weeks.probabilities @ self.costs)

    @property
    def average_deviation(self) -> float:
        """The deviation of the expected cost from the expected CERT, as in the paper's tables."""
        return float(relative_deviation(self.average_cost, self.weeks.probabilities @ self.cert))

    @property
    def min_deviation(self) -> float:
        """The deviation in the plan's best week."""
        return float(self.deviations.min())

    @property
    def max_deviation(self) -> float:
        """The deviation in the plan's worst week, which is the paper's measure of robustness."""
        return float(self.deviations.max())

    @property
    def coverage(self) -> float:
        """The probability of the weeks in which the plan is never short."""
        return float(np.average(self.covered, weights=self.weeks.probabilities))

    def _table(self) -> Table:
        return _table_of({"plan": self})


class ByName(ShownAsTable, Mapping[str, Kind]):
    """A result for each strategy. A wrong name gets a list of the right ones."""

    def __init__(self, scores: Mapping[str, Kind]) -> None:
        self._scores = dict(scores)

    def __getitem__(self, name: str) -> Kind:
        if name not in self._scores:
            raise KeyError(f"no strategy is called {name!r}; the names are {', '.join(self)}")
        return self._scores[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._scores)

    def __len__(self) -> int:
        return len(self._scores)


class Comparison(ByName[Score]):
    """The `Score` of each strategy, by name. `evaluate` returns one."""

    def ranking(self, by: str = "max_deviation") -> list[str]:
        """Return the names, best first, by a cost or a deviation of `Score`."""
        if by not in MEASURES:
            raise ValueError(f"by is {by!r}; it must be one of {', '.join(MEASURES)}")
        return list(rank({name: getattr(score, by) for name, score in self.items()}))

    def _table(self) -> Table:
        return _table_of(self)


def _table_of(scores: Mapping[str, Score]) -> Table:
    def cell(score: Score, measure: str, style: str) -> str:
        try:
            return format(getattr(score, measure), style)
        except ValueError:  # a week without demand has no relative deviation
            return "undefined"

    columns = list(zip((*MEASURES, "coverage"), (",.0f", ".1%", ".1%", ".1%", ".0%"), strict=True))
    rows = [[name, *(cell(score, *column) for column in columns)] for name, score in scores.items()]
    return Table(["strategy", "av. cost", "av. dev", "min. dev", "max. dev", "coverage"], rows)


def evaluate(
    strategies: Strategies,
    scenarios: Scenarios,
    tariff: Tariff,
    rule: ShortfallRule = PAPERS_PENALTY,
    *,
    on: Scenarios | None = None,
) -> Comparison:
    """Let each strategy plan from `scenarios`, and score its policy.

    A policy that reacts to the week, such as `Replan`'s, learns each week's demand as it unfolds.

    Args:
        strategies: A list of strategies, or a dictionary that gives each a name.
        scenarios: What the strategies may see.
        tariff: The provider's prices.
        rule: `Penalty` or `Adaptation`.
        on: The weeks to score on. By default, as in the paper, the scenarios themselves.
            Pass other weeks for an out-of-sample evaluation.

    >>> from robustbw import DED, DWC
    >>> evaluate([DED(), DWC()], Scenarios([[2, 6], [4, 10]]), Tariff(fixed=1, variable=1))
    strategy  av. cost  av. dev  min. dev  max. dev  coverage
    DED             28   115.4%     30.0%    168.8%       50%
    DWC             16    23.1%      0.0%     60.0%      100%
    """
    check_rule(rule)
    expect("scenarios", scenarios, Scenarios)
    weeks = scenarios if on is None else expect("on", on, Scenarios)
    if weeks.periods != scenarios.periods:
        raise ValueError(f"on has {weeks.periods} periods, but scenarios has {scenarios.periods}")
    return score(make_policies(strategies, scenarios, tariff), weeks, tariff, [rule])[0]


def make_policies(field: Strategies, scenarios: Scenarios, tariff: Tariff) -> dict[str, AnyPolicy]:
    """Ask each strategy for its policy."""
    return {name: policy_of(one, scenarios, tariff, name) for name, one in named(field).items()}


def score(
    policies: Mapping[str, AnyPolicy],
    weeks: Scenarios,
    tariff: Tariff,
    rules: Sequence[ShortfallRule],
    seed: int = 0,
) -> list[Comparison]:
    """Put each policy through the weeks once, and return a comparison under each of the rules."""
    usages = {name: play(policy, weeks, tariff, seed) for name, policy in policies.items()}
    return compare(usages, weeks, tariff, rules)


def compare(
    usages: Mapping[str, Usage], weeks: Scenarios, tariff: Tariff, rules: Sequence[ShortfallRule]
) -> list[Comparison]:
    """Price what some policies did under each of the rules, and set it against CERT."""
    least = frozen(cert(weeks, tariff))

    def scored(usage: Usage, rule: ShortfallRule) -> Score:
        costs = frozen(bills(usage, tariff, rule))
        covered = np.asarray(~usage.shortfall.any(axis=1))
        paid = frozen(usage.fixed_cost), frozen(usage.variable_cost)
        return Score(usage.policy, weeks, costs, least, usage.carried_out, *paid, covered)

    return [Comparison({name: scored(usages[name], rule) for name in usages}) for rule in rules]
