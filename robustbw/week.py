"""The shape of a week: seven days of 48 half hours, Monday first."""

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
PER_DAY = 48
PERIODS = len(DAYS) * PER_DAY


def clock_time(period: int, is_end: bool = False) -> str:
    """Name a half hour's start. What ends at midnight ends at 24:00 of its day.

    >>> clock_time(49), clock_time(48, is_end=True)
    ('Tue 00:30', 'Mon 24:00')
    """
    day = (period - is_end) // PER_DAY
    hour, half = divmod(period - day * PER_DAY, 2)
    return f"{DAYS[day]} {hour:02}:{30 * half:02}"
