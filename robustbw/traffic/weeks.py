"""Past weeks of traffic, as scenarios that remember their dates and their samples."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import Array, Indices
from robustbw.model import Scenarios
from robustbw.week import PERIODS

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
HALF_HOUR = 30 * MINUTE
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


class Origin(NamedTuple):
    """What an order needs to know of how its weeks were read. `facts` are labels and texts."""

    name: str
    facts: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]
    summary: str
    load: Load  # what a reservation must carry
    directions: tuple[Load, ...]  # of which that is the larger


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Weeks(Scenarios):
    """Equally likely `Scenarios`, one for each week, oldest first. `read_weeks` returns these.

    Attributes:
        mondays: The day on which each week starts. Weeks that were left out have no entry.
        unit: ``"Mbit/s"``, or None if the file's unit is unknown.
        zone: Whose clock the weeks follow: a name such as ``"Europe/London"``, a fixed offset such
            as ``"UTC+01:00"``, or None if the file does not say.
        origin: The file's name, notes and samples, or None for weeks that were made by hand.

    >>> Weeks([[3] * 336], [date(2024, 1, 1)], "Mbit/s")
    <Weeks: 1 week from 2024-01-01, in Mbit/s>
    """

    mondays: tuple[date, ...]
    unit: str | None
    zone: str | None
    origin: Origin | None

    def __init__(
        self,
        demand: ArrayLike,
        mondays: Iterable[date],
        unit: str | None,
        zone: str | None = None,
        origin: Origin | None = None,
    ) -> None:
        super().__init__(demand)
        vars(self).update(mondays=tuple(mondays), unit=unit, zone=zone, origin=origin)
        if len(self.mondays) != len(self):
            raise ValueError(f"mondays has {len(self.mondays)} dates for {len(self)} weeks")

    def __repr__(self) -> str:
        unit = self.unit or "the file's unit"
        return f"<Weeks: {counted(len(self), 'week')} from {self.mondays[0]}, in {unit}>"


def counted(number: int, noun: str) -> str:
    """Write "1 week" or "2 weeks"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def named_weeks(mondays: Sequence[date]) -> str:
    """Count some weeks, and name the first few.

    >>> named_weeks([date(2024, 1, 1)])
    '1 week (from 2024-01-01)'
    """
    more = ", ..." if len(mondays) > 4 else ""
    return f"{counted(len(mondays), 'week')} (from {', '.join(map(str, mondays[:4]))}{more})"


def duration(seconds: float) -> str:
    """Write a length of time briefly.

    >>> duration(12_600)
    '3.5 hours'
    """
    size, name = next(
        ((size, name) for size, name in ((DAY, "day"), (HOUR, "hour")) if seconds >= size),
        (MINUTE, "minute"),
    )
    number = f"{round(seconds / size, 1):g}"
    return f"{number} {name}" if number == "1" else f"{number} {name}s"


def time_at(weeks: Weeks, position: int) -> datetime:
    """Return when a half hour starts, given its position with the weeks laid end to end."""
    week, period = divmod(position, PERIODS)
    return datetime.combine(weeks.mondays[week], time()) + timedelta(seconds=period * HALF_HOUR)
