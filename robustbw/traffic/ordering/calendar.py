"""Put dates on a plan: which week it is for, and at what moment each half hour starts."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from robustbw._checks import Array
from robustbw.model import Tariff
from robustbw.traffic.weeks import HALF_HOUR, Weeks
from robustbw.week import PER_DAY, PERIODS, clock_time

WEEK = timedelta(weeks=1)
PERIOD = WEEK / PERIODS
FIXED_OFFSET = re.compile(r"UTC[+-]\d\d:\d\d")


@dataclass(frozen=True)
class Week:
    """The week that a plan is for. Its half hours follow the clock on the wall, as traffic does."""

    monday: date
    zone: str | None

    def moment(self, period: int) -> datetime:
        """Return when the clock first reaches a half hour, or jumps past it.

        >>> Week(date(2024, 3, 25), "Europe/Berlin").moment(6 * 48 + 5).isoformat()  # Sun 02:30
        '2024-03-31T03:00:00+02:00'
        """
        moment = datetime.combine(self.monday, time(), _clock(self.zone)) + period * PERIOD
        # A time that the clock skips comes back from UTC as another time.
        while moment.tzinfo and moment.astimezone(UTC).astimezone(moment.tzinfo) != moment:
            moment += PERIOD
        return moment

    @cached_property
    def lengths(self) -> Array:
        """How many half hours each period lasts: 1, except where the clocks change."""
        if self.zone is None:
            return np.ones(PERIODS)
        return np.diff([self.moment(t).timestamp() / HALF_HOUR for t in range(PERIODS + 1)])

    @property
    def hours(self) -> float:
        """How long the week lasts."""
        return float(self.lengths.sum() / 2)

    def charged(self, tariff: Tariff) -> Tariff:
        """Return a tariff that charges each period for as long as it lasts."""
        if (self.lengths == 1).all():
            return tariff
        return replace(tariff, variable=tariff.per_period(PERIODS)[1] * self.lengths)

    def written(self, period: int, is_end: bool = False) -> str:
        """Write the date and the time at which a period starts, or the one before it ends."""
        day = self.monday + timedelta(days=(period - is_end) // PER_DAY)
        return f"{day} {clock_time(period, is_end)}"

    def __str__(self) -> str:
        clock = f"{self.zone} time" if self.zone else "on the file's clock"
        return f"Mon {self.monday} to Sun {self.monday + timedelta(days=6)}, {clock}"


def week_to_plan(weeks: Weeks, asked: date | str | None) -> Week:
    """Return the week asked for, or else the first that can still be ordered in full."""
    following = weeks.mondays[-1] + WEEK
    if asked is None:
        return Week(max(following, _monday_of(today(weeks.zone)) + WEEK), weeks.zone)
    try:
        day = date.fromisoformat(asked) if isinstance(asked, str) else asked
        day = date(day.year, day.month, day.day)
        day + 2 * WEEK  # the calendar must not end within the week, in any zone
    except (ValueError, OverflowError, AttributeError):
        raise ValueError(f"`week` is {asked!r:.60}; it must be a date such as 2025-03-17") from None
    if day.weekday():
        raise ValueError(f"{day} is not a Monday; its week starts on {_monday_of(day)}")
    if day < following:
        raise ValueError(
            f"`week` is {day}, but the plan is made from traffic up to "
            f"{following - timedelta(days=1)}; choose {following} or later"
        )
    return Week(day, weeks.zone)


def today(zone: str | None) -> date:
    """Return the date on the weeks' clock, or on this computer's if that is unknown."""
    return datetime.now(_clock(zone)).date()


def _monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def _clock(zone: str | None) -> tzinfo | None:
    if zone is None:
        return None
    return (
        datetime.strptime(zone, "UTC%z").tzinfo if FIXED_OFFSET.fullmatch(zone) else ZoneInfo(zone)
    )
