"""Strategies from beyond the paper, which aim at the bad weeks or at the cost of top-ups."""

from dataclasses import dataclass

from robustbw._checks import amount, expect, fraction, settle
from robustbw.model import Plan, Scenarios, Tariff, check_types
from robustbw.shortfall import PAPERS_ADAPTATION, PAPERS_PENALTY, Adaptation, Penalty
from robustbw.solvers.bounded import BoundedPlan, RegretPlan
from robustbw.solvers.budget import solve_budgeted
from robustbw.solvers.game import solve_cvar, solve_regret
from robustbw.solvers.top_up import solve_top_up
from robustbw.strategies.papers import expected_demand
from robustbw.strategies.protocol import unless


@dataclass(frozen=True)
class MinMaxRegret:
    """Make the maximum relative deviation under a penalty small. A heuristic, with a bound.

    Every scenario counts, whatever its probability. The plan has two more attributes:
    `max_deviation`, and `lower_bound`, which no plan can beat.

    >>> plan = MinMaxRegret(Penalty(10)).plan(Scenarios([[4, 8], [5, 6]]), Tariff(1, 1))
    >>> plan.lower_bound <= plan.max_deviation
    True
    """

    penalty: Penalty = PAPERS_PENALTY

    def __post_init__(self) -> None:
        expect("penalty", self.penalty, Penalty)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> RegretPlan:
        """Return the best plan found, with its maximum deviation and the lower bound."""
        check_types(scenarios, tariff)
        return solve_regret(scenarios, tariff, self.penalty)

    def __str__(self) -> str:
        return f"MinMaxRegret{unless(PAPERS_PENALTY.factor, '', self.penalty.factor)}"


@dataclass(frozen=True)
class TopUpRecourse:
    """Make the expected cost under adaptation small, fixed charges included. A heuristic.

    Its prices come from the tariff and the rule. It has no setting of its own. It tries only
    demands, 0 and the initial level as levels, and the best plan may need others. It takes
    up to a million demand values, in up to about 25,000 scenarios.

    >>> weeks = Scenarios([[5, 5], [5, 5], [5, 6]])  # one unit more is cheaper than a top-up
    >>> TopUpRecourse(Adaptation(2)).plan(weeks, Tariff(fixed=10, variable=1)).levels
    array([6., 6.])
    """

    adaptation: Adaptation = PAPERS_ADAPTATION

    def __post_init__(self) -> None:
        expect("adaptation", self.adaptation, Adaptation)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> Plan:
        """Return the best plan found."""
        check_types(scenarios, tariff)
        return solve_top_up(scenarios, tariff, self.adaptation)

    def __str__(self) -> str:
        return f"TopUpRecourse{unless(PAPERS_ADAPTATION.factor, '', self.adaptation.factor)}"


@dataclass(frozen=True)
class CVaR:
    """Make the bad weeks cheap: least (1 − weight) × mean + weight × CVaR of the week's cost.

    CVaR, the conditional value at risk, is the mean cost of the dearest weeks that make up a
    probability of 1 − confidence. This is a heuristic, with a bound. The plan has two more
    attributes: `objective`, and `lower_bound`, which no plan can beat.

    Args:
        confidence: From 0, where CVaR is the mean, to 1, where it is the cost of the dearest
            scenario whose probability is not 0.
        weight: From 0, which gives RER's plan, to 1.
        penalty: The price of a week's shortfall.

    >>> weeks = Scenarios([[4], [4], [4], [8]])  # on average, the last is not worth covering
    >>> CVaR(confidence=0.5, penalty=Penalty(3)).plan(weeks, Tariff(fixed=1, variable=1)).levels
    array([8.])
    """

    confidence: float = 0.8
    weight: float = 1
    penalty: Penalty = PAPERS_PENALTY

    def __post_init__(self) -> None:
        settle(self, confidence=fraction, weight=fraction)
        expect("penalty", self.penalty, Penalty)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> BoundedPlan:
        """Return the best plan found, with its objective and the lower bound."""
        check_types(scenarios, tariff)
        return solve_cvar(scenarios, tariff, self.penalty, self.confidence, self.weight)

    def __str__(self) -> str:
        penalty = unless(PAPERS_PENALTY.factor, "penalty", self.penalty.factor)
        return f"CVaR {self.confidence:g}{unless(1, 'weight', self.weight)}{penalty}"


@dataclass(frozen=True)
class Budgeted:
    """Robust optimisation with a budget of uncertainty: make the worst allowed week cheap.

    In an allowed week, demand is at its mean, but at its highest in up to `budget` periods. As in
    DWC, the highest demand counts however unlikely it is. The plan has two more attributes:
    `objective`, its cost in its worst allowed week, and `lower_bound`, which no plan can beat.
    They are within 0.1% of each other.

    Args:
        budget: A number of periods, from 0 up. With 2.5, a third period is at its highest for
            half of its length. Any budget from the number of periods up raises them all.
        penalty: The price of a week's shortfall.

    >>> weeks = Scenarios([[2, 2, 2], [6, 6, 6]])  # a mean of 4, and at most 6
    >>> plan = Budgeted(1, Penalty(2)).plan(weeks, Tariff(fixed=1, variable=1))
    >>> plan.levels, plan.objective  # 13, and a penalty of 2 * 2 in one period
    (array([4., 4., 4.]), 17.0)
    """

    budget: float
    penalty: Penalty = PAPERS_PENALTY

    def __post_init__(self) -> None:
        settle(self, budget=amount)
        expect("penalty", self.penalty, Penalty)

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> BoundedPlan:
        """Return the best plan found, with its objective and the lower bound."""
        check_types(scenarios, tariff)
        recourse = self.penalty.factor * tariff.per_period(scenarios.periods)[1]
        mean, highest = expected_demand(scenarios), scenarios.demand.max(axis=0)
        return solve_budgeted(mean, highest, tariff, recourse, self.budget)

    def __str__(self) -> str:
        penalty = unless(PAPERS_PENALTY.factor, "penalty", self.penalty.factor)
        return f"Budgeted {self.budget:g}{penalty}"
