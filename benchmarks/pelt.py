"""M1 and M3 as change-point problems, for ruptures' exact Pelt. Needs constant prices."""

import math
from itertools import pairwise

import numpy as np
import ruptures

from robustbw._checks import Array


class _SegmentCost(ruptures.base.BaseCost):  # type: ignore[misc]
    """The cost of a segment at its best level. With no recourse price, it must cover the peak."""

    model = "bandwidth"
    min_size = 1

    def __init__(self, variable: float, recourse: float | None) -> None:
        self.variable, self.recourse = variable, recourse

    def fit(self, signal: Array) -> "_SegmentCost":
        self.signal = signal
        return self

    def error(self, start: int, end: int) -> float:
        demand = self.signal[start:end].ravel()
        if self.recourse is None:
            return float(self.variable * (end - start) * demand.max())
        place = math.ceil((1 - self.variable / self.recourse) * demand.size) - 1
        ordered = np.partition(demand, place)
        missing = (ordered[place:] - ordered[place]).sum() / self.signal.shape[1]
        return float(self.variable * (end - start) * ordered[place] + self.recourse * missing)


def pelt(demand: Array, fixed: float, variable: float, recourse: float | None = None) -> float:
    """Return the optimal objective for equally likely scenarios, one in each row of `demand`."""
    cost = _SegmentCost(variable, recourse)
    search = ruptures.Pelt(custom_cost=cost, jump=1, min_size=1)
    stops = search.fit(np.ascontiguousarray(demand.T)).predict(pen=fixed)
    return sum(fixed + cost.error(start, stop) for start, stop in pairwise([0, *stops]))
