"""From a file to weeks: `formats` finds the series, `cells` reads its text, `samples` makes half
hours of it, and `cutting` makes weeks.
"""

import os
import warnings
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

from robustbw._optional import require
from robustbw.traffic.reading.overview import Reading
from robustbw.traffic.reading.request import MAX_GAP, Request
from robustbw.traffic.reading.series import MAX_MEGABYTES
from robustbw.traffic.weeks import Origin, Weeks

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | IO[str] | IO[bytes] | pd.DataFrame | pd.Series[Any]"


class TrafficWarning(UserWarning):
    """Something that was assumed, filled in or left out while reading traffic or ordering for it.

    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", TrafficWarning)  # accept only a flawless file
    """


def read_weeks(
    path: Source,
    column: str | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    *,
    stamp_timezone: str | None = None,
    stamp: Literal["start", "end"] | None = None,
    summary: Literal["mean", "peak"] = "mean",
    day_first: bool | None = None,
    counter: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    max_gap: float = MAX_GAP,
    sheet: str | None = None,
    encoding: str | None = None,
    time_column: str | None = None,
    larger_of: tuple[str, str] | None = None,
    exclude: str | date | Sequence[str | date] = (),
    gaps: Literal["fill", "zero"] | None = None,
    max_rate: float | None = None,
) -> Weeks:
    """Read a traffic file as whole weeks of 336 half hours, Monday first, oldest week first.

    The file is a table with a time and a value column (CSV, TSV or xlsx, as from Grafana, Cacti,
    PRTG or InfluxDB), the output of ``rrdtool fetch`` or ``rrdtool xport``, or the JSON of
    Prometheus, vnStat or CloudWatch.

    Args:
        path: The file's name, an open file, or a pandas DataFrame or Series with times in its index
            or in a column.
        column: The name of the traffic column or series, if there are several, or words that only
            its name has.
        unit: The unit of the values, if the file does not say: a rate such as ``"bit/s"``, or
            an amount in each sample such as ``"bytes"``. Known units become Mbit/s.
        timezone: The zone whose clock the weeks follow, such as ``"Europe/London"``.
        stamp_timezone: The zone of stamps that carry none, if it is not `timezone`.
        stamp: Which end of its interval a stamp marks. For a plain table, the start.
        summary: Whether a half hour takes the mean or the peak of its samples.
        day_first: Whether 01/02/2024 is 1 February, where the dates leave that open.
        counter: Whether the values are a running total, where they look like one.
        decimal: The decimal mark, where the numbers leave that open.
        max_gap: The longest gap to fill, in hours. A week with a longer one is left out.
        sheet: The name of the sheet, if a workbook has traffic on several.
        encoding: The file's encoding, if it is neither Unicode nor Windows-1252.
        time_column: The name of the column with the stamps, if a table has several.
        larger_of: Two columns or series in place of `column`, such as ``("in", "out")``. Each
            half hour takes the larger.
        exclude: Weeks to leave out, each given by any of its days, such as ``"2024-12-25"``, or
            by a range such as ``"2024-12-23..2025-01-05"``.
        gaps: ``"zero"`` if a missing sample means no traffic, and an idle week is real.
        max_rate: The link's speed in Mbit/s. A faster sample is a fault, and becomes a gap.

    Raises:
        ValueError: If the file cannot be read, or could be read in two ways. The message names
            the option that settles it.

    Warns:
        TrafficWarning: For each thing that was assumed, filled in or left out.

    >>> import pandas as pd
    >>> times = pd.date_range("2024-01-01", periods=2 * 336, freq="30min")
    >>> weeks = read_weeks(pd.Series(2500, times, name="in (kbit/s)"))
    >>> weeks, float(weeks.demand.max())
    (<Weeks: 2 weeks from 2024-01-01, in Mbit/s>, 2.5)
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    request = Request(**options)
    weeks = read(path, request).weeks
    for note in request.notes:
        warnings.warn(note, TrafficWarning, stacklevel=2)
    return weeks


def read(source: Source, request: Request) -> Reading:
    """Read a file, and leave what the user must be told in ``request.notes``."""
    if request.larger_of and request.column is not None:
        raise ValueError(f"{request.option('larger_of')} names the columns; give no other column")
    for package in ("pandas", "charset_normalizer"):
        require(package, "traffic", "reading a traffic file")
    import pandas as pd

    from robustbw.traffic.reading import cutting, traces

    content: bytes | str | pd.DataFrame | pd.Series[Any]
    most = MAX_MEGABYTES * 10**6 + 1  # enough to see that a file is too large
    if isinstance(source, pd.DataFrame | pd.Series):
        name, content = f"the {type(source).__name__}", source
    elif isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            name, content = Path(source).name, file.read(most)
    elif hasattr(source, "read"):
        name, content = Path(str(getattr(source, "name", "the open file"))).name, source.read(most)
    else:
        raise ValueError(
            "path must be the name of a file, an open file, a DataFrame or a Series, "
            f"not {type(source).__name__}"
        )
    try:
        trace = traces.read_trace(content, request)
        weeks, (load, *directions) = cutting.cut_weeks(trace, request)
    except ValueError as error:
        error.args = (f"{name}: {error}",)
        raise
    request.notes[:] = dict.fromkeys(request.notes)  # two columns of a file share most notes
    found = Reading(weeks, trace.columns, trace.time_column, trace.step, trace.stamps)
    notes, ways = tuple(request.notes), tuple(directions or [load])
    origin = Origin(name, found.summary(), notes, request.summary, load, ways)
    return found._replace(weeks=Weeks(weeks.demand, weeks.mondays, weeks.unit, weeks.zone, origin))
