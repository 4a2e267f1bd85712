"""Turn HiGHS's yes-or-no decisions into a plan that is feasible, and price it exactly.

HiGHS's own levels are right only up to its tolerances. One that is a hair under a demand is a
shortfall, and one that is a hair off its neighbour is a change. So we never use them.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from robustbw._checks import Array, Flags
from robustbw.model import Plan, Scenarios, Tariff


@dataclass(frozen=True)
class Problem:
    """M2 if it has a probability to cover, M3 if it has a price of recourse, and otherwise M1."""

    scenarios: Scenarios
    tariff: Tariff
    required: float | None = None
    recourse: Array | None = None

    def objective(self, plan: Plan) -> float:
        """Return (1), or for M3 (18)."""
        if self.recourse is None:
            return plan.cost
        shortfall = np.maximum(self.scenarios.demand - plan.levels, 0)
        return plan.cost + float(self.scenarios.probabilities @ shortfall @ self.recourse)

    def enough(self, kept: Flags) -> bool:
        """Say whether covering the `kept` scenarios is all that the model asks."""
        if self.required is None or kept.all():
            return True
        return bool(self.scenarios.probabilities[kept].sum() >= self.required)

    def plan(self, changes: Flags, kept: Flags) -> Plan:
        """Put the best level between each change and the next, and mend what is not feasible."""
        kept = kept & (self.recourse is None)  # M3 need cover nothing
        while not self.enough(kept):
            kept[np.where(kept, -1, self.scenarios.probabilities).argmax()] = True
        needed = self.scenarios.demand[kept].max(axis=0, initial=0)
        levels = np.full(self.scenarios.periods, self.tariff.initial_level)
        starts = np.flatnonzero(changes).tolist()
        if (needed > levels)[: min(starts, default=len(levels))].any():
            starts = [0, *starts]  # the initial level is too low to keep until the first change
        _, variable = self.tariff.per_period(len(levels))
        for start, stop in pairwise([*starts, len(levels)]):
            if self.recourse is None:
                levels[start:stop] = needed[start:stop].max()
            else:  # come down from the highest demand until a unit less loses more than it saves
                losses = np.outer(self.scenarios.probabilities, self.recourse[start:stop]).ravel()
                demand = self.scenarios.demand[:, start:stop].ravel()
                order = np.argsort(-demand)
                worth_covering = losses[order].cumsum() > variable[start:stop].sum()
                levels[start:stop] = demand[order][worth_covering].max(initial=0)
        return Plan(levels, self.tariff)
