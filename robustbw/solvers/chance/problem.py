"""One instance of M2: what it asks, how hard it looks, and the forms that an answer takes."""

import math
from dataclasses import dataclass

import numpy as np

from robustbw.model import Plan, Scenarios, Tariff, TooLargeError, check_types
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.deterministic import check_horizon, rounded_problem, solve
from robustbw.solvers.quantiles import required_probability


@dataclass(frozen=True)
class ChanceSolution:
    """A plan for M2 with its `lower_bound`, and the number of M1 problems that proved it."""

    plan: BoundedPlan
    problems: int


class ChanceProblem:
    """Which plan is cheapest, of those that cover whole scenarios with some confidence?

    Attributes:
        demand: Of the scenarios whose probability is not 0, rounded up to the menu if there is one.
        probabilities: Of those scenarios.
        tariff: The prices to search with. It has no menu.
        required: The probability to cover.
        droppable: The most scenarios that can be dropped together.
        subsets: Equation (16), which is only a rough guide if the probabilities are unequal.
    """

    def __init__(self, scenarios: Scenarios, tariff: Tariff, confidence: float) -> None:
        check_types(scenarios, tariff)
        check_horizon(scenarios.demand)
        self._given, self.required = tariff, required_probability(confidence)
        self._name = f"CC {confidence:g} is too large for {len(scenarios)} scenarios"
        possible = scenarios.probabilities > 0
        self.probabilities = scenarios.probabilities[possible]
        self.demand, self.tariff = rounded_problem(scenarios.demand[possible], tariff)
        count, likeliest = len(self.demand), np.sort(self.probabilities)[::-1].cumsum()
        self.droppable = max(count - int(np.append(0, likeliest).searchsorted(self.required)), 0)
        # 40 already gives more than any search could try.
        self.subsets = math.comb(count, min(self.droppable, count - self.droppable, 40))

    def solution(self, found: Plan, bound: float, problems: int) -> ChanceSolution:
        """Price what a search found at the tariff that was given."""
        # With nothing to cover, the search returns zeros, which may not be on the menu.
        is_empty = self._given.menu and self.required == 0
        plan = solve(0 * found.levels, self._given) if is_empty else Plan(found.levels, self._given)
        bound = plan.cost if bound >= found.cost else bound + (plan.cost - found.cost)
        return ChanceSolution(BoundedPlan(plan, self._given, plan.cost, bound), problems)

    def too_large(self, reason: str, advice: str = "use CC with a gap") -> TooLargeError:
        """Return the refusal of a search that has reached its limit."""
        return TooLargeError(
            f"{self._name} of {self.demand.shape[1]} periods ({reason}); {advice}, "
            "or use SCC, which is fast at any size, or fewer scenarios"
        )
