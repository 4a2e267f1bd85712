"""How a plan fares: what it costs, what it leaves unserved, and what it saves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from robustbw._checks import Array
from robustbw.model import Scenarios
from robustbw.shortfall import Penalty
from robustbw.traffic.ordering.case import Case, percent

BASELINES = {"flat": "the best flat reservation", "percentile": "a 95th-percentile bill"}


@dataclass(frozen=True)
class Outcome:
    """Means for a week.

    Attributes:
        cost: With the price of the shortfall.
        unserved_traffic: The share of the traffic that is above the reservation.
        short_half_hours: The share of the half hours in which some is.
        baselines: The cost of each of `BASELINES` that could be worked out, on the same weeks.
    """

    cost: float
    unserved_traffic: float
    short_half_hours: float
    baselines: dict[str, float]

    @classmethod
    def of(
        cls, levels: Array, weeks: Scenarios, costs: Array, baselines: dict[str, float]
    ) -> "Outcome":
        """Measure one plan's levels on all the weeks, or a row of levels on each."""
        chances, shortfall = weeks.probabilities, np.maximum(weeks.demand - levels, 0)
        traffic = chances @ weeks.demand.sum(axis=1)
        unserved = chances @ shortfall.sum(axis=1) / traffic if traffic else 0
        short = chances @ (shortfall > 0).mean(axis=1)
        return cls(mean_cost(costs, weeks), float(unserved), float(short), baselines)

    def saving(self, baseline: str) -> float | None:
        """Return the share of a baseline's cost that is saved. None if it costs nothing."""
        theirs = self.baselines[baseline]
        return 1 - self.cost / theirs if theirs else None

    def sentences(self, case: Case) -> list[str]:
        """Say what is unserved, and what is saved."""
        fate = "Unserved" if isinstance(case.rule, Penalty) else "Bought at short notice"
        unserved = (
            f"{fate}: {percent(self.unserved_traffic)} of the traffic, "
            f"in {percent(self.short_half_hours)} of the half hours."
        )
        return [unserved, *(self._against(baseline, case) for baseline in self.baselines)]

    def _against(self, baseline: str, case: Case) -> str:
        theirs, saving = self.baselines[baseline], self.saving(baseline)
        gain = round(theirs, 2) - round(self.cost, 2)  # so that the printed figures add up
        amount = f"{case.terms.money(abs(gain))} a week"
        share = "" if saving is None else f" ({abs(saving):.1%})"
        verdict = f"costs {amount} more{share}" if gain < 0 else f"saves {amount}{share}"
        return f"Against {BASELINES[baseline]}, at {case.terms.money(theirs)}, it {verdict}."

    def as_json(self) -> dict[str, Any]:
        """Return the keys that a plan and each strategy of a back-test have in common."""
        return {
            "unserved_traffic": self.unserved_traffic,
            "short_half_hours": self.short_half_hours,
            **{
                f"saving_on_{name}": self.saving(name) if name in self.baselines else None
                for name in BASELINES
            },
        }


def mean_cost(costs: Array, weeks: Scenarios) -> float:
    """Return the expected cost: for equally likely weeks, the plain mean to the last digit."""
    chances = weeks.probabilities
    return float(np.average(costs, weights=chances / chances.max()))
