"""The tournament's side: put an entry's policies through the unseen weeks, by asking it questions.

The weeks stay here. A policy is told each period's demand only once it has fixed that period's
level, and only its levels count. The exception is a `Contract`, which has prices of its own.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from robustbw._checks import Array, amounts
from robustbw.classroom.contest.attempt import EntryError, Question, Reply
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Usage, play

# Thousands of times any demand. Without a limit, one plan's cost could be too large to rank.
_HIGHEST_LEVEL = 1e7


class Round(NamedTuple):
    """One problem instance, and the weeks on which its policies are scored."""

    scenarios: Scenarios
    tariff: Tariff
    unseen: Scenarios


class Outcome(NamedTuple):
    """What an entry did in each round, or nothing if it failed, and anything to tell its author."""

    usages: list[Usage]
    message: str = ""


def too_slow(time_limit: float) -> Reply:
    """Return what stands in for the reply of an entry that ran out of time."""
    return {"error": f"it did not finish within {time_limit:g} s"}


class Referee:
    """Stands in for an entry's policy, which lives at the other end of `exchange`."""

    def __init__(self, exchange: Callable[[Question], Reply], own_work: bool) -> None:
        self._exchange, self._own_work, self._note = exchange, own_work, ""

    def judge(self, rounds: Sequence[Round]) -> Outcome:
        """Play all the rounds. Each draws a provider's refusals by its own number."""
        try:
            usages = [self._play(*one, seed=number) for number, one in enumerate(rounds)]
            return Outcome(usages, self._note)
        except EntryError as error:
            return Outcome([], str(error))
        except ValueError as error:
            return Outcome([], f"the plan is invalid: {error}")

    def next_levels(self, seen: Array, held: Array) -> Any:
        """Pass the question on."""
        return _within_limit(self._ask("next_levels", seen, held))

    def _play(self, scenarios: Scenarios, tariff: Tariff, unseen: Scenarios, seed: int) -> Usage:
        found = self._ask("plan", scenarios, tariff)
        if "levels" in found:
            if (periods := len(found["levels"])) != scenarios.periods:
                raise EntryError(f"the plan has {periods} periods; it needs {scenarios.periods}")
            return play(Plan(_within_limit(found["levels"]), tariff), unseen, tariff)
        if "extra" not in found:
            return play(self, unseen, tariff)
        self._note = f"it has {found['extra']}, at prices that the entry itself sets"
        if self._own_work:
            raise EntryError(self._note)
        parts = [amounts("usage", part, 1, 2) for part in self._ask("usage", unseen, tariff, seed)]
        return Usage(self, (), *parts)

    def _ask(self, *question: object) -> Any:
        reply = self._exchange(question)
        if "error" in reply:
            raise EntryError(reply["error"])
        if reply["printed"] and not self._note:
            self._note = "it printed, and the output was discarded"
        return reply["answer"]


def _within_limit(levels: list[float]) -> list[float]:
    if (highest := np.max(levels, initial=0)) > _HIGHEST_LEVEL:
        raise EntryError(f"the plan reserves {highest:g}; the limit is {_HIGHEST_LEVEL:g}")
    return levels
