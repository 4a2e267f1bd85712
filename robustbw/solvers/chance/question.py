"""One instance of M2: what it asks, how hard it looks, and the forms that an answer takes."""

import math
from dataclasses import dataclass

import numpy as np

from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.solvers.bounded import BoundedPlan
from robustbw.solvers.quantiles import required_probability
from robustbw.week import PERIODS

MAX_PROBLEMS = 20_000  # M1 problems of a week's length
HOPELESS = 10**9  # with more subsets than this, only an unusually easy case ever finishes
BRIEF_TRY = 2_000  # M1 problems spent on finding out whether this is such a case


@dataclass(frozen=True)
class ChanceSolution:
    """A plan for M2 with its `lower_bound`, and the number of M1 problems that proved it."""

    plan: BoundedPlan
    problems: int


@dataclass(frozen=True)
class Question:
    """Which plan is cheapest, of those that cover whole scenarios with this confidence?"""

    scenarios: Scenarios
    tariff: Tariff
    confidence: float
    effort: float = 1  # the share of its usual limit on work that a search may use

    @property
    def required(self) -> float:
        """The probability to cover."""
        return required_probability(self.confidence)

    @property
    def droppable(self) -> int:
        """The most scenarios that can be dropped together."""
        likeliest = np.append(0, np.sort(self.scenarios.probabilities)[::-1].cumsum())
        return max(len(self.scenarios) - int(likeliest.searchsorted(self.required)), 0)

    @property
    def subsets(self) -> int:
        """Equation (16), which is only a rough guide if the probabilities are unequal."""
        count, dropped = len(self.scenarios), self.droppable
        return math.comb(count, min(dropped, count - dropped, 40))  # 40 is far past `HOPELESS`

    @property
    def most_problems(self) -> int:
        """How many M1 problems the plain search or the enumeration may solve."""
        limit = BRIEF_TRY if self.subsets > HOPELESS else MAX_PROBLEMS
        # A problem's time grows with its periods, and its bound's with the scenarios too.
        size = max(1, self.scenarios.periods / PERIODS) * max(1, len(self.scenarios) / 50)
        return max(10, int(limit / size))

    def solution(self, plan: Plan, bound: float, problems: int) -> ChanceSolution:
        """Wrap up what a search found."""
        return ChanceSolution(BoundedPlan(plan, self.tariff, plan.cost, bound), problems)

    def too_large(self, reason: str, advice: str = "use CC with a gap") -> TooLargeError:
        """Return the refusal of a search that has reached its limit."""
        return TooLargeError(
            f"CC {self.confidence:g} is too large for {len(self.scenarios)} scenarios of "
            f"{self.scenarios.periods} periods ({reason}); {advice}, or use SCC, which is fast at "
            "any size, or fewer scenarios"
        )
