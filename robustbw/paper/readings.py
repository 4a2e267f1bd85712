"""Other ways to read the paper's rule for short-term allocations."""

import numpy as np

from robustbw._checks import Array
from robustbw.paper.settings import Settings
from robustbw.shortfall import Adaptation


class _CheapestCover(Adaptation):
    """The customer foresees the week's shortfall, and may split or join top-ups to save."""

    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        return np.array([_cheapest_cover(week, fixed, variable) for week in shortfall])


def _cheapest_cover(shortfall: Array, fixed: Array, variable: Array) -> float:
    """M1's recurrence over the short periods alone, since a top-up lapses free.

    The paper's fixed cost is the same in every period, so starting a top-up early never pays.
    """
    short = np.flatnonzero(shortfall)
    paid = np.concatenate(([0], variable.cumsum()))
    cheapest, peak = np.zeros((2, len(short) + 1))
    for count, last in enumerate(short, start=1):
        starts = short[:count]
        peak[:count] = np.maximum(peak[:count], shortfall[last])
        top_up = fixed[starts] + peak[:count] * (paid[last + 1] - paid[starts])
        cheapest[count] = (cheapest[:count] + top_up).min()
    return float(cheapest[-1])


class _WithRelease(Adaptation):
    """Ending a top-up is a change of level too, and pays the fixed cost again."""

    def _price(self, shortfall: Array, fixed: Array, variable: Array) -> Array:
        released = (shortfall[:, :-1] > 0) & (shortfall[:, 1:] == 0)
        return np.asarray(super()._price(shortfall, fixed, variable) + released @ fixed[1:])


def adaptation(settings: Settings) -> Adaptation:
    """Return the rule that the settings ask for."""
    rules = {"per run": Adaptation, "cheapest cover": _CheapestCover, "with release": _WithRelease}
    return rules[settings.top_ups](settings.adaptation_factor)
