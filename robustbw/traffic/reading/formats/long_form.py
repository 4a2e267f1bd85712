"""Tables whose rows belong to several series: in long form, or joined on unequal stamps."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from robustbw._checks import Array
from robustbw.traffic.reading.cells.stamps import parse_stamp
from robustbw.traffic.reading.cells.values import is_missing
from robustbw.traffic.reading.formats import layout
from robustbw.traffic.reading.formats.layout import Row, Table
from robustbw.traffic.reading.units import parse_unit
from robustbw.traffic.weeks import DAY, HOUR

# Under these headings even a number is a name.
LABEL_HEADING = re.compile(
    r"(?:.*[ _.]|if|item|host|port|sensor)(?:id|index)"
    r"|id|table|series|port|interface|vlan|device|host|ip|address|instance|name|label|target",
    re.IGNORECASE,
)
FEWEST_ROWS = 10  # of a series, to tell whether it has a step of its own
MOST = 0.8  # of a series' rows; the rest allows for gaps and late polls


def split(table: Table, taken: set[int]) -> dict[str, list[Row]]:
    """Return the rows of each series by its labels, or nothing if there is only one series."""
    rows = table.rows

    def groups(*columns: int) -> dict[tuple[str, ...], list[int]]:
        found = defaultdict(list)
        for position, row in enumerate(rows):
            found[tuple(map(row.cell, columns))].append(position)
        return found

    free = [column for column in range(len(table.names)) if column not in taken]
    if not (columns := [c for c in free if 1 < len(groups(c)) <= len(rows) / FEWEST_ROWS]):
        return {}
    # Right within a day, which will do before the order of day and month is known.
    stamps = (parse_stamp(row.cell(table.time)) for row in rows)
    dmy, mdy, seconds = np.array([stamp[:3] if stamp else [np.nan] * 3 for stamp in stamps]).T
    times = np.where(np.isnan(dmy), mdy, dmy) * DAY + seconds
    # Words name a series better than numbers or units that say the same.
    last = layout.columns_where(rows, lambda cell: cell.isdecimal() or parse_unit(cell))
    labels: list[int] = []
    for column in sorted(columns, key=last.__contains__):
        adds_series = len(groups(*labels, column)) > len(groups(*labels))
        if adds_series and _run_side_by_side([times[g] for g in groups(column).values()]):
            labels.append(column)
    series = groups(*labels) if labels else {}
    titles = layout.distinct_names(" ".join(filter(None, label)) for label in series)
    return {t: [rows[i] for i in group] for t, group in zip(titles, series.values(), strict=True)}


def _run_side_by_side(groups: Sequence[Array]) -> bool:
    """Series share stamps, or take turns. A weekday or a status does neither."""

    def falls_between(times: Array, others: Array) -> bool:
        return bool((np.diff(others.searchsorted(times)) > 0).mean() > MOST)

    def is_steady(times: Array) -> bool:
        usual = np.median(np.diff(times))
        return bool((abs(np.diff(times) - usual) <= 0.2 * usual).mean() > MOST)

    first, *others = sorted(map(np.unique, groups), key=len, reverse=True)
    for other in others:
        # Compare only where both run, since one series may start later than the other.
        other = other[(first[0] <= other) & (other <= first[-1])]
        if len(other) < FEWEST_ROWS:
            continue
        shares_stamps = np.isin(other, first).mean() > 0.5
        # A rare status also falls between the other rows, but not steadily, nor they between its.
        is_regular = falls_between(first, other) or (is_steady(first) and is_steady(other))
        # A time of day, or a remark such as "backup", comes steadily too, but only once a day.
        is_frequent = np.median(np.diff(other)) < 12 * HOUR
        if shares_stamps or (falls_between(other, first) and is_regular and is_frequent):
            return True
    return False


def own_rows(rows: list[Row], column: int, columns: Sequence[int]) -> list[Row]:
    """Leave out the rows that only another column's stamps brought into a joined table.

    They would pass for missing samples, and make the step seem shorter than it is.
    """
    own = np.array([not is_missing(row.cell(column)) for row in rows])
    foreign = np.zeros(len(rows), dtype=bool)
    for other_column in columns if own.any() and not own.all() else ():
        other = np.array([not is_missing(row.cell(other_column)) for row in rows])
        has_shorter_step = (other & ~own).sum() >= 0.3 * other.sum()
        if has_shorter_step or (own & ~other).any():
            foreign |= other & ~own
    return [row for row, is_foreign in zip(rows, foreign, strict=True) if not is_foreign]
