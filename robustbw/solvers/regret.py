"""A plan whose worst relative deviation under penalties is small. A heuristic, with a bound.

Think of a game. An opponent spreads weight over the scenarios; we answer with the plan whose
weighted deviation is least, and that is an instance of M3. The opponent then shifts weight to
the scenarios in which our answer did worst. No plan's maximum deviation is below its weighted
deviation, so every round also proves a lower bound. The best plans of the game are then
polished, one segment at a time.
"""

from dataclasses import dataclass

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan, Scenarios, Tariff, TooLargeError
from robustbw.shortfall import Penalty
from robustbw.solvers.deterministic import solve
from robustbw.solvers.recourse import solve_recourse

ROUNDS = 60
POLISHED = 5  # plans
PASSES = 3  # over a plan's segments
TRIAL_LEVELS = 64  # for a segment, of each kind
MAX_PERIODS = 1_500
MAX_VALUES = 100_000  # scenarios times periods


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
    """Return the best plan found, and the best lower bound proved."""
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
    regret = _Regret(scenarios, tariff, penalty, cert)
    plans, bound = regret.play()
    promising = sorted(plans, key=regret.worst)[:POLISHED]
    best = min(map(regret.polish, promising), key=regret.worst)
    return RegretPlan(best, tariff, regret.worst(best), bound)


@dataclass(frozen=True)
class _Regret:
    """One problem, with CERT known for each of its scenarios."""

    scenarios: Scenarios
    tariff: Tariff
    penalty: Penalty
    cert: Array

    def deviations(self, plan: Plan) -> Array:
        return self.penalty.costs(plan, self.scenarios, self.tariff) / self.cert - 1

    def worst(self, plan: Plan) -> float:
        return float(self.deviations(plan).max())

    def play(self) -> tuple[list[Plan], float]:
        """Return the different plans that the game produced, and its best lower bound."""
        recourse = self.penalty.factor * self.tariff.per_period(self.scenarios.periods)[1]
        # RER's own plan is a candidate, so the result is never worse than that.
        plans, bound = [solve_recourse(self.scenarios, self.tariff, recourse)], -1.0
        weights = np.full(len(self.cert), 1 / len(self.cert))
        for played in range(ROUNDS):
            chances = weights / self.cert / (weights / self.cert).sum()
            plan = solve_recourse(Scenarios(self.scenarios.demand, chances), self.tariff, recourse)
            if not any(np.array_equal(plan.levels, other.levels) for other in plans):
                plans.append(plan)
            deviations = self.deviations(plan)
            bound = max(bound, float(weights @ deviations))
            if deviations.max() - bound < 1e-9:  # this plan is optimal
                break
            # Steps start bold and shrink, and do not depend on the scale of the deviations.
            step = 2 / np.sqrt(played + 1) / np.ptp(deviations)
            weights = weights * np.exp(step * (deviations - deviations.max()))
            weights /= weights.sum()
        return plans, bound

    def polish(self, plan: Plan) -> Plan:
        """Move one segment at a time to whichever level lowers the maximum most."""
        for _ in range(PASSES):
            for start, stop, _level in plan.segments:
                plan = min(plan, self._relevel(plan, start, stop), key=self.worst)
        return plan

    def _relevel(self, plan: Plan, start: int, stop: int) -> Plan:
        fixed, variable = self.tariff.per_period(len(plan.levels))
        demand, rate = self.scenarios.demand[:, start:stop], variable[start:stop]
        before = plan.levels[start - 1] if start else self.tariff.initial_level
        after = plan.levels[stop : stop + 1]  # empty at the end of the horizon
        # Demand values are the corners of each scenario's cost. The maximum over the scenarios
        # has corners between them too, and a neighbour's level saves a change.
        shares = np.linspace(0, 1, TRIAL_LEVELS)
        corners = np.quantile(demand, shares, method="nearest")
        levels = np.concatenate(
            ([plan.levels[start], before], after, corners, shares * demand.max())
        )

        changes = fixed[start] * (levels != before) + (levels[:, None] != after) @ fixed[stop:][:1]
        lost = np.maximum(demand - levels[:, None, None], 0) @ rate
        costs = (changes + levels * rate.sum())[:, None] + self.penalty.factor * lost
        worst = (self.deviations(plan) + (costs - costs[0]) / self.cert).max(axis=1)
        moved = plan.levels.copy()
        moved[start:stop] = levels[worst.argmin()]
        return Plan(moved, self.tariff)
