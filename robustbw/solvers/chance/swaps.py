"""Improve a choice of scenarios to drop: take one back, and drop another in its place.

With the times of change held fixed, the cost of a choice needs no recurrence. Each segment sits
at the highest peak that is kept, and dropping that scenario lowers it to the second highest.
"""

import numpy as np

from robustbw._checks import Array, Flags
from robustbw.model import Plan, Scenarios, Tariff

CANDIDATES = 10  # to take back, of those that cost least to cover


def swap(dropped: Flags, plan: Plan, scenarios: Scenarios, tariff: Tariff, spare: float) -> Flags:
    """Swap for as long as that makes the plan's segments cheaper. `spare` may be dropped in all."""
    starts = [segment.start for segment in plan.segments]
    rates = np.add.reduceat(tariff.per_period(scenarios.periods)[1], starts)
    costs = (rates * np.maximum.reduceat(scenarios.demand, starts, axis=1)).T.copy()
    kept = np.where(dropped, 0, costs)
    dropped, chances = dropped.copy(), scenarios.probabilities
    while pair := _one_swap(dropped, costs, kept, chances, spare):
        back, out = pair
        dropped[back], dropped[out] = False, True
        kept[:, back], kept[:, out] = costs[:, back], 0
    return dropped


def _one_swap(
    dropped: Flags, costs: Array, kept: Array, chances: Array, spare: float
) -> tuple[int, int] | None:
    """Return a scenario to take back and one to drop, if that saves anything.

    `costs` has a row for each segment: what it would cost at each scenario's peak. `kept` is the
    same, with 0 for the dropped scenarios.
    """
    rows, highest = np.arange(len(kept)), kept.argmax(axis=1)
    first = kept[rows, highest]
    kept[rows, highest] = 0
    second = kept.max(axis=1)
    kept[rows, highest] = first

    (candidates,) = np.nonzero(dropped)
    added = np.maximum(costs[:, candidates].T - first, 0).sum(axis=1)
    room = spare - chances[dropped].sum()
    for position in added.argsort(kind="stable")[:CANDIDATES]:
        back = int(candidates[position])
        # Where the scenario taken back is higher still, dropping the highest saves nothing.
        falls = np.maximum(first - np.maximum(second, costs[:, back]), 0)
        saved = np.bincount(highest, falls, minlength=len(dropped))
        saved[chances > room + chances[back]] = 0
        if saved.max() > added[position] + 1e-9 * first.sum():  # rounding must not start a cycle
            return back, int(saved.argmax())
    return None
