"""Find the column that says when each row was measured, among others that hold times."""

import math
import re
from collections.abc import Sequence

from robustbw.traffic.reading.formats import layout
from robustbw.traffic.reading.formats.layout import Row, columns_where, spread
from robustbw.traffic.reading.request import Request, listed

from ..cells.stamps import TIME_OF_DAY, is_stamp, numeric_stamp, split_stamp, start_of

INFLUX_TIME = "_time"  # beside _start and _stop, which bound the query
PRTG_RAW = "Date Time(RAW)"  # the interval's end in UTC, as a spreadsheet's day number
_TIME_HEADING = re.compile(r"time|date|stamp|epoch|clock", re.IGNORECASE)
_END_HEADING = re.compile(r"end|stop|until|\bto\b", re.IGNORECASE)


def choose_time_column(rows: Sequence[Row], request: Request) -> int:
    """Return the column that was asked for, or else the most likely one."""
    time = find_time_column(rows)
    if time is None:
        raise ValueError(layout.NO_TABLE)
    if request.time_column is None:
        return time
    columns = columns_where(rows, is_stamp)
    start = layout.data_begin(rows, [is_stamp(row.cell(time)) for row in rows], time)
    header = layout.find_header(rows[:start], time) or Row(0, [])
    names = layout.distinct_names([header.cell(c) for c in range(max([time, *columns]) + 1)])
    return names.index(request.choose("time_column", [names[c] for c in sorted({time, *columns})]))


def find_time_column(rows: Sequence[Row]) -> int | None:
    """Return the column with the stamps, or None if these rows are no table of traffic."""
    wide = [row for row in rows if len(row.cells) > 1]
    if 2 * len(wide) <= len(rows):
        return None

    def is_full(column: int) -> bool:
        return 2 * sum(bool(row.cell(column)) for row in spread(wide)) > len(spread(wide))

    written = [column for column in columns_where(wide, split_stamp) if is_full(column)]
    numeric = [column for column in columns_where(wide, numeric_stamp) if is_full(column)]
    if not written:
        return max(numeric, key=lambda column: _likeness_to_time(wide, column), default=None)
    # A count of bytes can pass for an epoch stamp, so it needs a heading to rival a written date.
    finest = _finest(wide, written + [c for c in numeric if all(_likeness_to_time(wide, c))])
    from_influx = [c for c in finest if any(row.cell(c) == INFLUX_TIME for row in wide[:20])]
    return (from_influx or finest)[0]


def _finest(rows: Sequence[Row], columns: Sequence[int]) -> list[int]:
    """Return the columns that tell most rows apart, which a query's bounds or a day do not."""
    counts = [len(set(filter(is_stamp, stamps_of(spread(rows), column)))) for column in columns]
    return [c for c, count in zip(columns, counts, strict=True) if count >= 0.8 * max(counts)]


def _likeness_to_time(rows: Sequence[Row], column: int) -> tuple[bool, bool]:
    headed = any(_TIME_HEADING.search(row.cell(column)) for row in rows[:20])
    stamps = [stamp for row in rows[:200] if (stamp := numeric_stamp(row.cell(column)))]
    times = [time for time, offset in stamps if not math.isnan(offset)]
    return headed, bool(times) and times in (sorted(times), sorted(times, reverse=True))


def tell_of_rivals(names: Sequence[str], data: Sequence[Row], time: int, request: Request) -> None:
    """Say so if the choice between two columns of times was only by their order."""
    if request.time_column is not None or names[time] == INFLUX_TIME:
        return
    finest = _finest(data, [time, *columns_where(data, split_stamp)])
    rivals = [names[c] for c in finest if c != time and not _END_HEADING.search(names[c])]
    if rivals:
        request.notes.append(
            f"took the times from {listed([names[time]])}; "
            f"for {listed(rivals)}, use {request.option('time_column')}"
        )


def stamps_of(data: Sequence[Row], time: int) -> list[str]:
    """Return the stamps, joining the time of day to the date if it has a column of its own."""
    cells = [row.cell(time) for row in spread(data) if is_stamp(row.cell(time))]
    if not any(":" in cell or _is_epoch(cell) for cell in cells):
        clocks = columns_where(data, lambda cell: TIME_OF_DAY.fullmatch(start_of(cell)))
        if clocks:
            return [f"{row.cell(time)} {row.cell(clocks[0])}" for row in data]
    return [row.cell(time) for row in data]


def _is_epoch(cell: str) -> bool:
    stamp = numeric_stamp(cell)
    return stamp is not None and not math.isnan(stamp[1])
