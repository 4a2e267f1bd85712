"""Pick the stamps and one column of values out of rows of cells."""

import re
from collections.abc import Sequence
from datetime import timedelta

from robustbw.traffic.reading.cells import stamps
from robustbw.traffic.reading.cells.stamps import numeric_stamp, parse_stamp, written_stamp
from robustbw.traffic.reading.cells.values import is_missing, split_cell
from robustbw.traffic.reading.formats import layout, long_form, tools
from robustbw.traffic.reading.formats.layout import Row, Table, columns_where, sample
from robustbw.traffic.reading.request import Request, listed
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import parse_unit, unit_in
from robustbw.traffic.weeks import DAY, HOUR

_ROW_NUMBERS = {"", "#", "id", "index", "no", "no.", "nr", "row", "unnamed: 0"}
_HOURS = {"hour", "hours", "hr", "hh", "h", "he", "time", "stunde", "heure", "hora"}


def read_table(
    rows: Sequence[Row], request: Request, separator: str = "", is_grafana: bool = False
) -> Series:
    """Return the requested series of a table, with what its headings say about it."""
    table = _timed_table(rows, request, separator)
    # An unquoted 1,234 falls into two cells, and the first would pass for the value.
    width = len(table.header.cells) or max(len(row.cells) for row in table.rows[:5])
    if wide := next((row for row in table.rows if any(map(split_cell, row.cells[width:]))), None):
        fix = "give each column a heading, or correct that line"
        if mark := {",": "a comma", " ": "a space"}.get(separator):
            fix = f"if a cell holds {mark}, quote it or separate the columns with semicolons"
        raise ValueError(f"line {wide.line} has more cells than the {width} columns above; {fix}")
    name, column, table = _choose_series(_join_time_of_day(table), request)
    cells = [row.cell(column) for row in table.rows]
    if column + 1 in columns_where(table.rows, parse_unit):  # the unit has a column to itself
        pairs = zip(cells, (row.cell(column + 1) for row in table.rows), strict=True)
        cells = [cell if is_missing(cell) else f"{cell} {unit}".strip() for cell, unit in pairs]
    times, lines = [row.cell(table.time) for row in table.rows], [row.line for row in table.rows]
    # Semicolons and dotted dates are what spreadsheets write where the comma is the decimal mark.
    decimal = None if separator == ";" or re.match(r"\d\d?\.\d\d?\.", times[0]) else "."
    unit, heading = unit_in(table.header.cell(column)) or unit_in(name), table.names[table.time]
    series = Series(name, times, cells, lines, time_name=heading, unit=unit, decimal=decimal)
    return tools.interpret(series, table, is_grafana, request)


def _timed_table(rows: Sequence[Row], request: Request, separator: str) -> Table:
    """Return the table under the column of stamps that was asked for, or the only fitting one."""
    if (time := layout.find_time_column(rows)) is None:
        raise ValueError(layout.NO_TABLE)
    _, _, names, data, _ = table = layout.find_table(rows, time, separator)
    if request.time_column is not None:
        choices = [names[c] for c in sorted({time, *columns_where(data, parse_stamp)})]
        time = names.index(request.choose("time_column", choices))
        return layout.find_table(rows, time, separator)
    # The two ends of an interval say the same, but a time of storing or in another zone does not.
    others = [
        names[c]
        for c in layout.finest(data, [time, *columns_where(data, written_stamp)])
        if any(row.cell(c) != row.cell(time) for row in sample(data))
        and not tools.words_of(f"{names[c]} {names[time]}") & tools.END
    ]
    if others and names[time] != layout.INFLUX_TIME:
        raise ValueError(
            f"{listed([names[time], *others])} could each be the time of the samples; "
            f"choose one with {request.option('time_column')}"
        )
    return table


def _join_time_of_day(table: Table) -> Table:
    """Move the time of day into the column of the dates, if it has columns of its own."""
    _, header, names, rows, time = table
    if not layout.are_dates(rows, time):
        return table

    def under(headings: set[str], form: str) -> list[int]:
        columns = columns_where(rows, re.compile(form).fullmatch)
        return [c for c in columns if tools.words_of(names[c]) & headings][:1]

    # It is written as 09:30, as a spreadsheet's fraction of a day, or as an hour and its minute.
    parts = columns_where(rows, stamps.CLOCK.fullmatch)[:1] or under({"time"}, r"0[.,]\d+")
    hours = [] if parts else under(_HOURS, r"\d\d?")
    if hours:
        parts = hours + under({"minute", "minutes"}, r"\d\d?")
    if not parts and len(rows) > 20 * len({row.cell(time) for row in rows}):
        raise ValueError(
            "there are many rows to a date, but no time of day; add a column of times such as "
            "09:30, or give a column of whole hours the heading 'hour'"
        )

    def without_parts(row: Row, stamp: str) -> Row:
        cells = ["" if c in parts else stamp if c == time else x for c, x in enumerate(row.cells)]
        return Row(row.line, cells)

    joined = []
    for row in rows if parts else ():
        clock = ":".join((row.cell(part) or "none").zfill(2) for part in parts)
        if hours:
            clock += ":00"
        elif re.fullmatch(r"00|0[.,]\d+", clock):
            clock = str(timedelta(seconds=round(float(clock.replace(",", ".")) * DAY)))
        joined.append(without_parts(row, f"{stamps.TIME_OF_DAY.sub('', row.cell(time))} {clock}"))
    from_one = {row.cell(c).zfill(2) for row in rows for c in hours} & {"00", "24"} == {"24"}
    header = without_parts(header, "hour ending" if from_one else header.cell(time))
    return table._replace(header=header, rows=joined or rows)


def _choose_series(table: Table, request: Request) -> tuple[str, int, Table]:
    """Return the name of the series, the column of its values, and the table of its own rows."""
    _, header, names, rows, time = table
    dates = {time, *columns_where(rows, written_stamp)}
    numeric = [c for c in columns_where(rows, split_cell) if c not in dates]
    columns = [c for c in numeric if not _names_the_row(table, c)] or numeric
    wanted = request.column
    if groups := long_form.split(table, {*dates, *columns}) if columns else {}:
        choices = [(label, column) for label in groups for column in columns]
        titles = layout.distinct_names(
            f"{label} {names[column]}" if len(columns) > 1 else label for label, column in choices
        )
        name = request.choose("column", titles)
        label, column = choices[titles.index(name)]
        rows = groups[label]
    elif wanted in names and wanted != names[time]:
        name, column = wanted, names.index(wanted)
    elif not columns:
        raise ValueError(layout.NO_TABLE)
    elif wanted and len(columns) == 1 and all(wanted in row.cells for row in rows):
        name, column = wanted, columns[0]  # the label of a long table's only series
    else:
        name = request.choose("column", [names[column] for column in columns])
        column, filled = names.index(name), columns_where(rows, bool)
        empty = [heading for c, heading in enumerate(header.cells) if heading and c not in filled]
        if wanted is None and empty:
            request.notes.append(f"read the column {name!r:.60}, since {empty[0]!r:.60} is empty")
    return name, column, table._replace(rows=long_form.own_rows(rows, column, columns))


def _names_the_row(table: Table, column: int) -> bool:
    """Say whether a column's numbers are labels, row numbers, or the time once more."""
    heading, rows, time = table.header.cell(column), table.rows, table.time
    if long_form.LABEL_HEADING.fullmatch(heading) or heading == tools.PRTG_RAW:
        return True
    first = {row.cell(column) for row in rows[:20]}
    may_count = heading.lower() in _ROW_NUMBERS and all(map(str.isdecimal, first))
    if may_count and max(map(int, first)) - min(map(int, first)) == len(first) - 1 > 1:
        return True
    for row in sample(rows):
        epoch, written = numeric_stamp(row.cell(column)), written_stamp(row.cell(time))
        if not (epoch and written) or (epoch.seconds - written.seconds) % (HOUR / 4):
            return False
    return len({row.cell(column) for row in rows}) >= len({row.cell(time) for row in rows})
