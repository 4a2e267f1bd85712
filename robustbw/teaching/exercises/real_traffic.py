"""The exercises of ``book/real-traffic.ipynb``."""

import numpy as np

from robustbw.teaching.checks.numerals import BANDWIDTH
from robustbw.teaching.checks.samples import some_demand
from robustbw.teaching.checks.task import Array, Equals, Task


def _rolling(weeks: Array, history: int, ahead: int = 0, forgets: bool = True) -> Array:
    scored = range(history + ahead, len(weeks) + ahead)
    return np.array([weeks[(stop - history) * forgets : stop].mean(axis=0) for stop in scored])


def _rates(seconds: Array, gigabytes: Array) -> Array:
    rates = 8000 * np.diff(gigabytes) / np.diff(seconds)
    return np.array([np.average(rates, weights=np.diff(seconds)), rates.max()])


TASKS = {
    "rolling-forecast": Task(
        "weeks, history", Equals(_rolling),
        "The first week that you can forecast has index `history`. Average the rows just before.",
        {
            "Your forecast for a week includes that very week: that is look-ahead.":
                lambda weeks, history: _rolling(weeks, history, ahead=1),
            "Use only the latest `history` weeks, not all the earlier ones.":
                lambda weeks, history: _rolling(weeks, history, forgets=False),
        },
        lambda random, size: (some_demand(random, size + 2, 2), 1 + size // 3),
        edges={
            "Only the last week has enough weeks before it. Return one row.":
                ([[2, 0], [4, 0], [9, 1]], 2),
            "No week has enough weeks before it, so return an empty list.": ([[2, 5], [4, 1]], 2),
            "There are fewer weeks than `history`, so return an empty list.": ([[2, 5], [4, 1]], 3),
        },
    ),
    "counter-rates": Task(
        "seconds, gigabytes", Equals(_rates, slack=0.05),
        "Only the differences between readings count. How long did each of them take?",
        {
            "A byte is eight bits.": lambda t, sent: _rates(t, sent) / 8,
            "The intervals differ in length, so the mean rate is not the mean of their rates.":
                lambda t, sent: [8000 * (np.diff(sent) / np.diff(t)).mean(), _rates(t, sent)[1]],
        },
        fresh=lambda random: {"gigabytes": 500 + 9 * np.cumsum([0, *some_demand(random, 3)])},
        unit=f"{BANDWIDTH}|rates?|between two readings",
        names=("mean|average", "highest|peak|max|maximum"),
        steps={"The rate in each interval": lambda t, sent: 8000 * np.diff(sent) / np.diff(t)},
    ),
}  # fmt: skip
