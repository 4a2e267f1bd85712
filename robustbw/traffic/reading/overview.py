"""What was read, in a few figures by which the user can tell a misread at a glance."""

from datetime import timedelta
from typing import Any, NamedTuple

from robustbw.traffic.reading.request import listed
from robustbw.traffic.weeks import MINUTE, Weeks, counted, duration, time_at


class Reading(NamedTuple):
    """The weeks, their columns, the usual step in seconds, and what stamps mark."""

    weeks: Weeks
    columns: tuple[str, ...]
    time_column: str | None
    step: float
    stamps: str

    def as_json(self) -> dict[str, Any]:
        """Return the figures. They describe the half hours of the weeks that were kept."""
        weeks = self.weeks
        by_hour = weeks.demand.reshape(-1, 24, 2).mean(axis=(0, 2))
        return {
            "columns": list(self.columns),
            "time_column": self.time_column,
            "first_day": str(weeks.mondays[0]),
            "last_day": str(weeks.mondays[-1] + timedelta(days=6)),
            "weeks": len(weeks),
            "step_seconds": self.step,
            "zone": weeks.zone,
            "mean": float(weeks.demand.mean()),
            "peak": float(weeks.demand.max()),
            "peak_at": f"{time_at(weeks, int(weeks.demand.argmax())):%Y-%m-%d %H:%M}",
            "busiest_hour": int(by_hour.argmax()),
            "busiest_hour_mean": float(by_hour.max()),
        }

    def summary(self) -> tuple[tuple[str, str], ...]:
        """Return the same figures as pairs of a label and a text."""
        facts = self.as_json()
        # A misread can be a millionth of the truth, which two decimals would show as nothing.
        mean, peak, at_that_hour = (
            f"{level:{'.3g' if level < 1 else ',.2f'}} {self.weeks.unit or '(unit unknown)'}"
            for level in (facts["mean"], facts["peak"], facts["busiest_hour_mean"])
        )
        hour = facts["busiest_hour"]
        days = f"{facts['first_day']} to {facts['last_day']}"
        columns = " and ".join(listed([name]) for name in self.columns)
        columns = f"the larger of {columns}" if len(self.columns) > 1 else columns
        timed = f", timed by {listed([self.time_column])}" if self.time_column else ""
        return (
            ("Columns", columns + timed),
            ("Span", f"{days}, {counted(facts['weeks'], 'whole week')}"),
            ("Step", duration(self.step) if self.step >= MINUTE else f"{self.step:g} s"),
            ("Stamps", self.stamps),
            ("Zone", facts["zone"] or "unknown; the clock that the stamps are written in"),
            ("Mean", mean),
            ("Peak", f"{peak}, in the half hour from {facts['peak_at']}"),
            ("Busiest hour", f"{hour:02}:00 to {hour + 1:02}:00, with a mean of {at_that_hour}"),
        )
