"""Past weeks of traffic, as scenarios that remember their dates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from numpy.typing import ArrayLike

from robustbw.model import Scenarios
from robustbw.traffic.detail import Detail
from robustbw.week import PERIODS

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
HALF_HOUR = 30 * MINUTE


class Origin(NamedTuple):
    """What an order needs to know of how its weeks were read. `facts` are labels and texts."""

    name: str
    facts: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]
    summary: str
    detail: Detail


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
