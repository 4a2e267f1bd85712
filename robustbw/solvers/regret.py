"""A plan whose worst relative deviation under penalties is small. A heuristic, with a bound.

Think of a game. An opponent spreads weight over the scenarios; we answer with the plan whose
weighted deviation is least, and that is an instance of M3. The opponent then shifts weight to
the scenarios in which our answer did worst. No plan's maximum deviation is below its weighted
deviation, so every round also proves a lower bound.
"""

from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.shortfall import Penalty
from robustbw.solvers.deterministic import solve
from robustbw.solvers.recourse import solve_recourse

ROUNDS = 60
MAX_PERIODS = 2_000
MAX_VALUES = 200_000  # scenarios times periods


@dataclass(frozen=True, init=False, eq=False, repr=False)
class RegretPlan(Plan):
    """A plan that says how good it is on the scenarios it was made from.

    Attributes:
        max_deviation: Its maximum relative deviation.
        lower_bound: No plan at all has a maximum relative deviation below this.
    """

    max_deviation: float
    lower_bound: float

    def __init__(self, plan: Plan, tariff: Tariff, max_deviation: float, bound: float) -> None:
        super().__init__(plan.levels, tariff)
        object.__setattr__(self, "max_deviation", max_deviation)
        object.__setattr__(self, "lower_bound", min(bound, max_deviation))

    def __repr__(self) -> str:
        quality = f"max deviation {self.max_deviation:.2%}, lower bound {self.lower_bound:.2%}"
        return f"{super().__repr__()[:-1]}, {quality}>"


def solve_regret(scenarios: Scenarios, tariff: Tariff, penalty: Penalty) -> RegretPlan:
    """Play the game, and return the best plan and the best bound that it produced."""
    if scenarios.periods > MAX_PERIODS or scenarios.demand.size > MAX_VALUES:
        raise TooLargeError(
            f"MinMaxRegret takes at most {MAX_PERIODS:,} periods and {MAX_VALUES:,} values, and "
            f"this is {len(scenarios):,} scenarios of {scenarios.periods:,} periods; use RER"
        )
    cert = np.array([solve(week, tariff).cost for week in scenarios.demand])
    if not cert.any():
        return RegretPlan(solve(scenarios.demand.max(axis=0), tariff), tariff, 0, 0)
    if not cert.all():
        raise ValueError(
            f"scenario {cert.argmin()} costs nothing under CERT, so a relative deviation from it "
            "is undefined; leave it out, or use RER"
        )
    recourse = penalty.factor * tariff.per_period(scenarios.periods)[1]

    # The first answer is RER's plan, so the result is never worse than that.
    best = solve_recourse(scenarios, tariff, recourse)
    worst, bound = float((penalty.costs(best, scenarios, tariff) / cert).max() - 1), -1.0
    weights = np.full(len(scenarios), 1 / len(scenarios))
    for played in range(ROUNDS):
        plan = solve_recourse(_reweighted(scenarios, weights / cert), tariff, recourse)
        deviations = penalty.costs(plan, scenarios, tariff) / cert - 1
        bound = max(bound, float(weights @ deviations))
        if deviations.max() < worst:
            best, worst = plan, float(deviations.max())
        if worst - bound < 1e-9:
            break
        # Steps start bold and shrink, and do not depend on the scale of the deviations.
        step = 2 / np.sqrt(played + 1) / np.ptp(deviations)
        weights = weights * np.exp(step * (deviations - deviations.max()))
        weights /= weights.sum()
    return RegretPlan(best, tariff, worst, bound)


def _reweighted(scenarios: Scenarios, weights: Array) -> Scenarios:
    return Scenarios(scenarios.demand, weights / weights.sum())
