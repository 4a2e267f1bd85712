"""Two generated weeks of traffic, and the ways in which the tests write them to a file."""

import warnings

import numpy as np
import pandas as pd

from robustbw import traffic

# The dates pass the 12th, so they show whether the day or the month comes first.
STARTS = pd.date_range("2024-01-08", periods=2 * 336, freq="30min")
ENDS = STARTS + pd.Timedelta("30min")
MBITS = np.random.default_rng(0).uniform(1, 3000, len(STARTS)).round(2)
WEEKS = MBITS.reshape(2, 336)


def epoch(time):
    return int(time.timestamp())


def rows(times=STARTS, values=MBITS, stamp=str, value=str, separator=","):
    """Return a line for each sample."""
    return [f"{stamp(t)}{separator}{value(v)}" for t, v in zip(times, values, strict=True)]


def table(times=STARTS, values=MBITS, header="time,Mbit/s", **spelling):
    """Return the text of a table."""
    return "\n".join([header, *rows(times, values, **spelling)]) + "\n"


def noise(count):
    return np.random.default_rng(1).uniform(10, 100, count).round(2)


def read_with_notes(path, **options):
    """Return the weeks, and all that the user was told as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        weeks = traffic.read_weeks(path, **options)
    assert {warning.category for warning in caught} <= {traffic.TrafficWarning}
    return weeks, "\n".join(str(warning.message) for warning in caught)


def reader(folder):
    """Return a function that saves some content in `folder` and reads it back."""

    def read(content, **options):
        path = folder / "traffic.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_with_notes(path, **options)

    return read
