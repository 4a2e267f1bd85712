"""One series of a file, still as text. Every format is brought to this shape first."""

from collections.abc import Sequence
from dataclasses import dataclass

from robustbw.model import TooLargeError
from robustbw.traffic.reading.units import Unit

MAX_MEGABYTES = 50
MAX_ROWS = 1_000_000  # 22 months of minutes, or 9 years of five-minute samples
EXPORT_INSTEAD = (
    "export a CSV file with rows such as 2024-01-31 09:30,12.5 or load it with pandas, "
    "and pass a Series with a time index to robustbw.traffic.read_weeks"
)


@dataclass(frozen=True)
class Series:
    """A stamp and a value for each row, as written, and what the format says about them."""

    name: str
    stamps: Sequence[str]
    cells: Sequence[str]
    lines: Sequence[int] = range(1, MAX_ROWS + 1)  # where each row is, for messages
    line_name: str = "line"  # what those numbers count
    time_name: str | None = None  # the heading of the stamps, if the file is a table
    stamp: str = "start"  # which end of its interval a stamp marks
    stamp_is_sure: bool = True  # a plain table does not say
    in_utc: bool = False  # for stamps that carry no zone
    step: float | None = None  # the seconds that each sample covers, if the format says
    unit: Unit | None = None
    unit_is_sure: bool = False  # a format defines the unit, where a heading only suggests it
    unit_advice: str = ""  # what the tool's habits suggest
    binary_bytes: bool = False  # whether the cells' KB and MB are powers of 1,024
    decimal: str | None = "."  # the mark to expect when the numbers do not show it
    is_counter: bool = False  # whether the name is that of a running total

    def __post_init__(self) -> None:
        check_limit(len(self.stamps), MAX_ROWS, "rows")

    def bad_value(self, row: int, problem: str) -> ValueError:
        """Return an error that points at a value."""
        return ValueError(f"{self.line_name} {self.lines[row]}: {self.cells[row]!r:.60} {problem}")

    def bad_stamp(self, row: int, problem: str) -> ValueError:
        """Return an error that points at a stamp."""
        return ValueError(f"{self.line_name} {self.lines[row]}: {self.stamps[row]!r:.60} {problem}")


def check_limit(size: float, limit: int, what: str) -> None:
    """Refuse more than can be read in a short time."""
    if size > limit:
        raise TooLargeError(
            f"the file is past the limit of {limit:,} {what}; export one series, "
            "over a shorter time or in steps of 5 to 30 minutes"
        )
