"""M1 and M3 as change-point problems, for ruptures' exact Pelt. Needs a constant fixed cost."""

import math
from itertools import pairwise

import numpy as np
import ruptures

import robustbw as rb


class SegmentCost(ruptures.base.BaseCost):  # type: ignore[misc]
    """What a segment costs at its best level, without the fixed charge."""

    model = "bandwidth"
    min_size = 1

    def __init__(self, scenarios: rb.Scenarios, tariff: rb.Tariff, recourse: float = 0) -> None:
        self.signal = np.ascontiguousarray(scenarios.demand.T)
        fixed, self.variable = tariff.per_period(scenarios.periods)
        self.fixed, self.recourse = float(fixed[0]), recourse
        self.weights = np.outer(np.full(scenarios.periods, recourse), scenarios.probabilities)

    def fit(self, _signal: object) -> "SegmentCost":
        return self


class Peak(SegmentCost):
    """Equation (6), the cost of M1."""

    def error(self, start: int, end: int) -> float:
        return float(self.variable[start:end].sum() * self.signal[start:end].max())


class WeightedQuantile(SegmentCost):
    """Equation (25), the same cost as RER's: any probabilities, and prices that may vary."""

    def error(self, start: int, end: int) -> float:
        demand, price = self.signal[start:end].ravel(), self.variable[start:end].sum()
        order = (-demand).argsort()
        demand, weights = demand[order], self.weights[start:end].ravel()[order]
        above = weights.cumsum().searchsorted(price)
        level = demand[above] if above < len(demand) else 0
        return float(price * level + weights[:above] @ (demand[:above] - level))


class PlainQuantile(SegmentCost):
    """A quicker special case, for equal probabilities and constant prices only."""

    def error(self, start: int, end: int) -> float:
        demand, variable = self.signal[start:end].ravel(), self.variable[0]
        place = math.ceil((1 - variable / self.recourse) * demand.size) - 1
        ordered = np.partition(demand, place)
        missing = (ordered[place:] - ordered[place]).sum() / self.signal.shape[1]
        return float(variable * (end - start) * ordered[place] + self.recourse * missing)


def pelt(cost: SegmentCost) -> float:
    """Return the optimal objective."""
    search = ruptures.Pelt(custom_cost=cost, jump=1, min_size=1)
    stops = search.fit(cost.signal).predict(pen=cost.fixed)
    return float(sum(cost.fixed + cost.error(start, stop) for start, stop in pairwise([0, *stops])))
