"""The output of ``vnstat --json``: the bytes of each interval, stamped with its start."""

from datetime import UTC, datetime, timezone
from typing import Any

from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.series import Series
from robustbw.traffic.reading.units import Unit
from robustbw.traffic.weeks import DAY, HOUR, MINUTE

KEEP_MORE = "raise 5MinuteHours in vnstat.conf, which is 48 by default, and export again later"


def read_vnstat(document: dict[str, Any], request: Request) -> Series:
    """Return one direction of one interface."""
    if str(document["jsonversion"]) == "1":
        raise ValueError("vnStat 1 keeps hours for only a day; use vnStat 2, and " + KEEP_MORE)
    if not (interfaces := document["interfaces"]):
        raise ValueError("vnStat lists no interface")
    choices = {
        f"{interface['name']} {way}" if len(interfaces) > 1 else way: (interface["traffic"], way)
        for interface in interfaces
        for way in ("rx", "tx")
    }
    name = request.choose("column", list(choices))
    traffic, way = choices[name]
    # Prefer five minutes to hours, unless they are too few to be sure of a whole week.
    fine, hourly = traffic.get("fiveminute", []), traffic.get("hour", [])
    fine_days, hourly_days = _days(fine, 5 * MINUTE), _days(hourly, HOUR)
    if max(fine_days, hourly_days) < 6.9:  # a week in which the clock skips an hour is shorter
        raise ValueError(f"vnStat has less than a week of five minutes or of hours; {KEEP_MORE}")
    entries, step = (hourly, HOUR) if fine_days < min(14, hourly_days - 0.1) else (fine, 5 * MINUTE)
    if entries is fine and hourly_days >= fine_days + 7:
        request.notes.append(
            f"read vnStat's {fine_days:.0f} days of five minutes; "
            f"for its {hourly_days:.0f} days of hours, export `vnstat --json h`"
        )
    # With TrafficlessEntries 0, an idle interval has no entry. Otherwise it has one of zeros.
    missing = 1 - len(entries) * step / (_days(entries, step) * DAY)
    if missing > 0.01 and request.gaps is None and all(e["rx"] or e["tx"] for e in entries):
        raise ValueError(
            f"vnStat has no entry for {missing:.0%} of the time; use "
            f"{request.option('gaps', 'zero')} if the link was idle then (TrafficlessEntries 0), "
            f"or {request.option('gaps', 'fill')} if vnStat was stopped"
        )
    stamps = []
    for entry in entries:
        local = _local(entry)
        # Newer versions add the epoch stamp, which gives the offset. Under UseUTC it is wrong,
        # and only the user can know that.
        if "timestamp" in entry and not request.stamp_timezone:
            offset = local.replace(tzinfo=UTC) - datetime.fromtimestamp(entry["timestamp"], UTC)
            local = local.replace(tzinfo=timezone(offset))
        stamps.append(str(local))
    cells, unit = [str(entry[way]) for entry in entries], Unit(8, is_rate=False)
    return Series(name, stamps, cells, line_name="entry", step=step, unit=unit, unit_is_sure=True)


def _days(entries: list[dict[str, Any]], step: int) -> float:
    times = [_local(entry) for entry in entries]
    return ((max(times) - min(times)).total_seconds() + step) / DAY if times else 0


def _local(entry: dict[str, Any]) -> datetime:
    day, time = entry["date"], entry["time"]
    return datetime(day["year"], day["month"], day["day"], time["hour"], time["minute"])
