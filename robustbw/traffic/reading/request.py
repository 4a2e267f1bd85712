"""What the user asked for when reading a file, and what they must be told afterwards."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from zoneinfo import ZoneInfo

from robustbw._checks import amount
from robustbw.traffic.reading.units import parse_unit

MAX_GAP = 4  # hours; a straight line across more would erase a good part of the daily cycle

_CHOICES: dict[str, tuple[object, ...]] = {
    "stamp": (None, "start", "end"),
    "summary": ("mean", "peak"),
    "gaps": (None, "fill", "zero"),
    "day_first": (None, True, False),
    "counter": (None, True, False),
    "decimal": (None, ".", ","),
}
# For each option that is a name: what looks it up, and what it must be.
_NAMES: dict[str, tuple[Callable[[str], object], str]] = {
    **dict.fromkeys(["column", "time_column", "sheet"], (str, "a name, as a string")),
    **dict.fromkeys(["timezone", "stamp_timezone"], (ZoneInfo, "a zone such as 'Europe/London'")),
    "unit": (parse_unit, "a rate such as bit/s, Mbit/s or kB/s, or an amount (bytes)"),
    "encoding": ("text".encode, "the name of an encoding, such as 'cp1250'"),
}
_OPPOSITE_FLAGS = {"day_first": "--month-first", "counter": "--no-counter"}


@dataclass(frozen=True)
class Request:
    """The options of `read_weeks`, checked. Each step of the reading adds to `notes`."""

    column: str | None = None
    unit: str | None = None
    timezone: str | None = None
    stamp_timezone: str | None = None
    stamp: str | None = None
    summary: str = "mean"
    day_first: bool | None = None
    counter: bool | None = None
    decimal: str | None = None
    max_gap: float = MAX_GAP
    sheet: str | None = None
    encoding: str | None = None
    time_column: str | None = None
    larger_of: Sequence[str] | None = None
    exclude: str | date | Sequence[str | date] = ()
    gaps: str | None = None
    max_rate: float | None = None
    on_command_line: bool = False
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            if getattr(self, name) not in allowed:
                raise self._bad(name, " or ".join(repr(a) for a in allowed if a is not None))
        for name, (look_up, kind) in _NAMES.items():
            value = getattr(self, name)
            with suppress(LookupError, ValueError, OSError):
                if value is None or (isinstance(value, str) and look_up(value) is not None):
                    continue
            raise self._bad(name, kind)
        amount(self._name("max_gap"), self.max_gap)
        amount(self._name("max_rate"), self.max_rate or 0)
        pair = ("in", "out") if self.larger_of is None else self.larger_of
        if not isinstance(pair, list | tuple) or [isinstance(n, str) for n in pair] != [True] * 2:
            raise self._bad("larger_of", "the names of two columns, such as ('in', 'out')")
        self.excluded_spans()
        if self.counter and self.gaps == "zero":
            raise ValueError(
                f"a counter runs on through a gap, so leave out {self.option('gaps', 'zero')}"
            )

    def option(self, name: str, value: object = None) -> str:
        """Spell an option as this user would type it.

        >>> Request().option("stamp", "end"), Request(on_command_line=True).option("stamp", "end")
        ("stamp='end'", '--stamp end')
        """
        # Each of the two series of `larger_of` is read as a column.
        name = "larger_of" if name == "column" and self.larger_of else name
        if not self.on_command_line:
            return f"the {name} argument" if value is None else f"{name}={value!r}"
        if value is False:
            return _OPPOSITE_FLAGS[name]
        flag = "--" + name.replace("_", "-")
        return flag if value is None or value is True else f"{flag} {value}"

    def excluded_spans(self) -> list[tuple[date, date]]:
        """Return the first and the last day of each date or range in `exclude`."""
        items = self.exclude if isinstance(self.exclude, list | tuple | set) else [self.exclude]
        texts = [f"{item:%Y-%m-%d}" if isinstance(item, date) else str(item) for item in items]
        spans = []
        for text in ",".join(texts).split(",") if texts else ():
            try:
                days = [date.fromisoformat(day.strip()) for day in text.split("..", 1)]
            except ValueError:
                days = []
            if not days or days[0] > days[-1]:
                raise ValueError(
                    f"{self._name('exclude')} is {text!r:.60}; it must be a date such as "
                    "2024-12-25, or a range from earlier to later such as 2024-12-23..2025-01-05"
                )
            spans.append((days[0], days[-1]))
        return spans

    def choose(self, option: str, names: Sequence[str]) -> str:
        """Return the column or sheet that was asked for, or the only one there is."""
        wanted = getattr(self, option)
        if wanted is None and len(names) == 1:
            return names[0]
        if wanted in names:
            return str(wanted)
        if wanted is None:
            raise ValueError(
                f"{len(names)} {option}s could be the traffic: {listed(names)}; "
                f"choose one with {self.option(option)}"
            )
        plain = {name: " ".join(name.casefold().split()) for name in (wanted, *names)}
        alike = [name for name in names if plain[name] == plain[wanted]]
        if not alike and option == "column" and plain[wanted]:
            # Only whole words count, so that eth1 never selects eth10.
            words = rf"(?<![^\W_]){re.escape(plain[wanted])}(?![^\W_])"
            alike = [name for name in names if re.search(words, plain[name])]
            self.notes.append(f"took {wanted!r} for {listed(alike)}")
        if len(alike) != 1:
            raise self._bad(option, f"one of {listed(names)}")
        return alike[0]

    def _name(self, name: str) -> str:
        return self.option(name).removeprefix("the ").removesuffix(" argument")

    def _bad(self, name: str, allowed: str) -> ValueError:
        return ValueError(f"{self._name(name)} is {getattr(self, name)!r}; it must be {allowed}")


def listed(names: Sequence[str], most: int = 8) -> str:
    """Quote the first few names. Quoting also keeps a file's control characters off the screen."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    full = [repr(name) for name in names[:most]]
    short = [name if len(name) <= 80 else f"{name[:38]}...{name[-39:]}" for name in full]
    return ", ".join(short if len(set(short)) == len(set(full)) else full) + more
