"""What half-hour means hide: the samples within them, and the two directions of a link."""

from typing import NamedTuple

import numpy as np

from robustbw._checks import Array, Indices
from robustbw.week import PERIODS

MOST_SAMPLES = 180  # in a half hour, which is one in 10 seconds; planning time grows in proportion


class Load(NamedTuple):
    """The traffic of some weeks, sample by sample.

    Attributes:
        places: Each sample's half hour, counted through the weeks laid end to end.
        shares: How much of that half hour it stands for. Those of a half hour sum to 1.
        rates: Its traffic.
    """

    places: Indices
    shares: Array
    rates: Array

    def resampled(self) -> Array:
        """Return the rates at one even step, indexed by week, half hour and sample.

        The step is the finest that is common, and each takes the sample in force at its middle.
        So samples that are evenly spaced already come back as they are.
        """
        longest = np.zeros(self.places.max() + 1)
        np.maximum.at(longest, self.places, self.shares)
        count = min(round(1 / np.quantile(longest, 0.01, method="lower")), MOST_SAMPLES)
        in_order = self.places.argsort(kind="stable")
        middles = (np.arange(len(longest) * count) + 0.5) / count
        rates = self.rates[in_order][self.shares[in_order].cumsum().searchsorted(middles)]
        return rates.reshape(-1, PERIODS, count)


class Detail(NamedTuple):
    """The `load` that a reservation must carry, and the `directions` of which it is the larger."""

    load: Load
    directions: tuple[Load, ...]
