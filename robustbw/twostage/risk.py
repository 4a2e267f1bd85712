"""A mixture of the mean and CVaR: its value for given costs, and its linear form."""

from dataclasses import dataclass, replace

import numpy as np

from robustbw._checks import Array
from robustbw.stages.stage import Stage, expectation


@dataclass(frozen=True)
class Risk:
    """`weight` × the mean of the worst 1 − α of the costs, plus (1 − `weight`) × their mean."""

    alpha: float = 0
    weight: float = 0

    def _tail(self, probabilities: Array) -> float:
        # Any tail that fits in one scenario gives the worst case, so none need be smaller.
        return max(1 - self.alpha, float(probabilities[probabilities > 0].min()))

    def of(self, costs: Array, probabilities: Array) -> float:
        """Return the objective. A scenario that cannot happen must still be feasible."""
        if np.inf in costs:
            return np.inf
        worst_first = np.argsort(-costs)
        tail, reached = self._tail(probabilities), probabilities[worst_first].cumsum()
        in_tail = np.diff(np.minimum(reached, tail), prepend=0) / tail
        weights = self.weight * in_tail + (1 - self.weight) * probabilities[worst_first]
        return float(expectation(costs[worst_first], weights))

    def linear_form(self, stage: Stage, probabilities: Array) -> Stage:
        """Return a stage whose least expected cost is this objective.

        Rockafellar and Uryasev: CVaR is the least of η + E[excess] / (1 − α), where η joins the
        first stage, and each scenario's excess is at least 0 and at least its cost minus η.
        """
        if self.weight == 0:
            return stage
        wider = stage.with_variables("value at risk", -np.ones(1), -np.inf, incoming=True)
        wider = wider.with_variables("excess", -np.ones(1), 0)
        cost = (1 - self.weight) * wider.cost
        cost[:, stage.incoming], cost[:, -1] = self.weight, self.weight / self._tail(probabilities)
        limited = wider.with_rows("CVaR", -wider.cost[:, None], stage.constant[:, None])
        return replace(limited, cost=cost, constant=(1 - self.weight) * stage.constant)
