"""Equation (17): the least level that is enough in a period with a given probability."""

from collections.abc import Iterable

import numpy as np

from robustbw._checks import Array, fraction
from robustbw.model import TOLERANCE


class Quantiles:
    """Each period's demands, sorted once, so that many quantiles of them come cheaply."""

    def __init__(self, demand: Array) -> None:
        self._order = demand.argsort(axis=0)
        self._sorted = np.take_along_axis(demand, self._order, axis=0)

    def at(self, confidence: float, probabilities: Array) -> Array:
        """Equation (17): in each period, the least level that is enough with `confidence`."""
        if confidence <= 0:
            return np.zeros(self._sorted.shape[1])
        return np.asarray(self.at_each([confidence], probabilities)[0])

    def at_each(self, confidences: Iterable[float], probabilities: Array) -> Array:
        """Return a row of such levels for each of some confidences above 0."""
        count, periods = self._sorted.shape
        covered = probabilities[self._order].cumsum(axis=0)
        too_low = [(covered < confidence).sum(axis=0) for confidence in confidences]
        return np.asarray(self._sorted[np.minimum(too_low, count - 1), np.arange(periods)])


def required_probability(confidence: float) -> float:
    """Return the probability to cover, less the slack that sums of floats need."""
    return fraction("confidence", confidence) * (1 - TOLERANCE)
