"""Find the table among titles and footers: its column of stamps, its header and its rows."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from robustbw.traffic.reading.cells.stamps import CLOCK, numeric_stamp, parse_stamp, written_stamp
from robustbw.traffic.reading.cells.values import is_missing, split_cell
from robustbw.traffic.reading.series import EXPORT_INSTEAD
from robustbw.traffic.reading.units import parse_unit

MAX_COLUMNS = 1_000
NO_TABLE = f"found no table with a time and a value column; {EXPORT_INSTEAD}"
INFLUX_TIME = "_time"  # beside _start and _stop, which bound the query
_TIME_HEADING = re.compile(r"time|date|stamp|epoch|clock", re.IGNORECASE)


class Row(NamedTuple):
    """The cells of a line, and its number in the file."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """Return a cell, which is empty if the row stops short of it."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        return max((count for count, cell in enumerate(self.cells, 1) if cell), default=0)


class Table(NamedTuple):
    """The rows `above` the data, the `header` among them, the data, and its column of stamps."""

    above: list[Row]
    header: Row
    names: list[str]
    rows: list[Row]
    time: int


def sample(rows: Sequence[Row]) -> Sequence[Row]:
    """Return a few hundred rows from all over the table, enough to see what its columns hold."""
    # An even stride could fall in step with the table, and see only every other series' rows.
    return random.Random(0).sample(rows, min(len(rows), 300))


def columns_where(rows: Sequence[Row], test: Callable[[str], object]) -> list[int]:
    """Return the columns in which most of the cells that hold anything pass a test."""
    rows, found = sample(rows), []
    for column in range(min(max((len(row.cells) for row in rows), default=0), MAX_COLUMNS)):
        cells = [row.cell(column) for row in rows if not is_missing(row.cell(column))]
        if 2 * sum(bool(test(cell)) for cell in cells) > len(cells):
            found.append(column)
    return found


def find_time_column(rows: Sequence[Row]) -> int | None:
    """Return the column most likely to hold the stamps, or None if these rows are no table."""
    wide = [row for row in rows if len(row.cells) > 1]
    if 2 * len(wide) <= len(rows):
        return None
    some = sample(wide)

    def holding(kind: Callable[[str], object]) -> list[int]:
        found = columns_where(some, kind)
        return [c for c in found if 2 * sum(bool(row.cell(c)) for row in some) > len(some)]

    def is_headed_and_sorted(column: int) -> tuple[bool, bool]:
        parsed = (numeric_stamp(row.cell(column)) for row in wide[:200])
        epochs = [stamp for stamp in parsed if stamp and stamp.offset == 0]
        is_sorted = bool(epochs) and epochs in (sorted(epochs), sorted(epochs, reverse=True))
        return any(_TIME_HEADING.search(row.cell(column)) for row in wide[:20]), is_sorted

    written, numeric = holding(written_stamp), holding(numeric_stamp)
    if not written:
        return max(numeric, key=is_headed_and_sorted, default=None)
    # A count of bytes can pass for an epoch stamp, so it needs a heading to rival a written date.
    best = finest(wide, written + [c for c in numeric if all(is_headed_and_sorted(c))])
    return max(best, key=lambda column: any(row.cell(column) == INFLUX_TIME for row in wide[:20]))


def finest(rows: Sequence[Row], columns: Sequence[int]) -> list[int]:
    """Return the columns that tell most rows apart, which a query's bounds or a day do not."""
    rows, counts = sample(rows), []
    for column in columns:
        clocks = columns_where(rows, CLOCK.fullmatch)[:1] if are_dates(rows, column) else []
        stamped = (row for row in rows if parse_stamp(row.cell(column)))
        counts.append(len({tuple(map(row.cell, [column, *clocks])) for row in stamped}))
    return [c for c, count in zip(columns, counts, strict=True) if count >= 0.8 * max(counts)]


def are_dates(rows: Sequence[Row], time: int) -> bool:
    """Say whether the stamps lack a time of day. Databases write those as midnights."""
    return not any(stamp.seconds for row in sample(rows) if (stamp := parse_stamp(row.cell(time))))


def find_table(rows: Sequence[Row], time: int, separator: str) -> Table:
    """Set the data apart from the rows around it. No row that might be data is dropped."""
    stamped = [bool(parse_stamp(row.cell(time))) for row in rows]

    def edge(order: range) -> int:
        """A title may hold a date too, so start at a value and go back only over rows like it."""
        place = next((i for i in order if stamped[i] and _has_value(rows[i], time)), None)
        if place is None:
            raise ValueError("there are times but no values; export a time that had traffic")
        while (back := place - order.step) in order and stamped[back] and len(rows[back].cells) > 1:
            place = back
        return place

    first, last = edge(range(len(rows))), edge(range(len(rows))[::-1])
    above = [row for i, row in enumerate(rows[:first]) if not stamped[i]]
    repeats = {tuple(row.cells) for row in above}
    for i, row in enumerate(rows):
        if stamped[i] or row.cells[0].startswith("#"):
            continue
        like_data = row.cell(time)[:1].isdigit() and _has_value(row, time)
        if like_data or (first < i < last and tuple(row.cells) not in repeats):
            raise ValueError(
                f"line {row.line}: {row.cell(time)!r:.60} is not a time stamp like those of the "
                "other rows; correct or delete that row"
            )
    data = [rows[i] for i in range(first, last + 1) if stamped[i]]
    header = _find_header(above, time)
    # Split at its spaces, a title such as "router1: Bits received" passes for a header.
    if separator == " " and header.width != data[0].width and ": " in " ".join([*header.cells, ""]):
        header = Row(0, [])
    width = max(len(row.cells) for row in (header, *sample(data)))
    return Table(above, header, distinct_names(map(header.cell, range(width))), data, time)


def _has_value(row: Row, time: int) -> bool:
    return any(split_cell(cell) for column, cell in enumerate(row.cells) if column != time)


def _find_header(above: Sequence[Row], time: int) -> Row:
    """Return the row that names the columns, with a row of units under it joined on."""
    wide = [row for row in above if row.width > 1 and re.search(r"\w", "".join(row.cells))]
    upper, lower = [Row(0, []), Row(0, []), *wide][-2:]
    if upper.width != lower.width:
        return lower
    # Numbers with no time are totals, or a sample that lost its stamp. Under a mere title, though,
    # such a row is the header itself: pandas writes ",0" for a plain Series.
    is_header = upper.cell(time).lower() in ("time", "timestamp") and not _has_value(upper, time)
    if is_header and all(is_missing(cell) or split_cell(cell) for cell in lower.cells):
        return _find_header(wide[:-1], time)
    units = [cell.strip("()[]") for column, cell in enumerate(lower.cells) if column != time]
    if all(parse_unit(unit) for unit in units if unit):
        return Row(lower.line, [f"{a} {lower.cell(i)}".strip() for i, a in enumerate(upper.cells)])
    return lower


def distinct_names(names: Iterable[str]) -> list[str]:
    """Make every column choosable, by adding its position to a name that is shared or empty.

    >>> distinct_names(["time", "in", "in", ""])
    ['time', 'in 2', 'in 3', 'column 4']
    """
    counts = Counter(names := list(names))
    return [
        name if name and counts[name] == 1 else f"{name or 'column'} {position}"
        for position, name in enumerate(names, start=1)
    ]
