"""Samples of any length, turned into the half hours of the local clock."""

import numpy as np
import pandas as pd

from robustbw.traffic.reading.request import Request
from robustbw.traffic.reading.samples.rates import Samples
from robustbw.traffic.reading.samples.timeline import Clock
from robustbw.traffic.weeks import HALF_HOUR, Load

# Every zone's offset is a multiple of a quarter of an hour, so a quarter of UTC lies within
# one local half hour.
QUARTER = HALF_HOUR // 2
SLIVER = 0.1  # a sample that reaches no further than this into a half hour was only a late poll
SHORT = (1 - SLIVER) * HALF_HOUR  # a longer sample is a half hour whose poll came early


def summarise(samples: Samples, clock: Clock, request: Request) -> pd.DataFrame:
    """Return a row for each local half hour since 1970, from the file's first to its last.

    Its `level` is the traffic, or NaN if none was measured. `measured` and `length` are in
    seconds. Where the clock changes, a half hour's length is 0 or an hour.
    """
    pieces = _cut_into_quarters(samples, clock)
    quarters = np.arange(pieces["quarter"].min() - 1, pieces["quarter"].max() + 2)
    half_hour = pieces["half_hour"].to_numpy()
    measured = pieces["seconds"].where(pieces["rate"].notna()).groupby(half_hour).sum()
    solid = ~pieces["sliver"].to_numpy()
    peak = pieces["rate"][solid].groupby(half_hour[solid]).max()
    # Averaging the distance from the peak keeps a constant rate exact to the last digit.
    below = (peak.reindex(half_hour).to_numpy() - pieces["rate"]) * pieces["seconds"]
    mean = (peak - below.groupby(half_hour).sum() / measured).clip(lower=0)

    grid = pd.DataFrame(index=pd.RangeIndex(peak.index[0], peak.index[-1] + 1))
    grid["level"] = peak if request.summary == "peak" else mean
    grid["measured"] = measured
    passes = pd.Series(clock(quarters * float(QUARTER)) // HALF_HOUR, dtype=int).value_counts()
    grid["length"] = passes.reindex(grid.index, fill_value=0) * QUARTER
    return grid


def load(samples: Samples, clock: Clock, levels: "pd.Series[float]") -> Load:
    """Return the samples of some half hours. One with no short samples stands for itself."""
    pieces = _cut_into_quarters(samples, clock)
    pieces = pieces[pieces["half_hour"].isin(levels.index) & pieces["rate"].notna()]
    pieces = pieces[~pieces["sliver"]]
    # An idle stretch is zero at every moment, however long it is.
    is_long = (pieces["length"] > SHORT) & (pieces["rate"] > 0)
    short = pieces[~is_long.groupby(pieces["half_hour"]).transform("any")]
    rest = levels.drop(short["half_hour"].unique())
    shares = short["seconds"] / short.groupby("half_hour")["seconds"].transform("sum")
    places = np.asarray(levels.index.searchsorted(np.r_[short["half_hour"], rest.index]))
    return Load(places, np.r_[shares, np.ones(len(rest))], np.r_[short["rate"], rest])


def _cut_into_quarters(samples: Samples, clock: Clock) -> pd.DataFrame:
    """Return one row for each part of a sample that lies within one quarter of an hour."""
    first = (samples.starts // QUARTER).astype(int)
    counts = np.ceil(samples.ends / QUARTER).astype(int) - first
    sample = np.repeat(np.arange(len(counts)), counts)
    quarter = first[sample] + np.arange(len(sample)) - (counts.cumsum() - counts)[sample]
    starts, ends = samples.starts[sample], samples.ends[sample]
    seconds = np.minimum(ends, (quarter + 1) * QUARTER) - np.maximum(starts, quarter * QUARTER)
    sliver = seconds < SLIVER * np.minimum(ends - starts, QUARTER)
    half_hour = (clock(quarter * float(QUARTER)) // HALF_HOUR).astype(int)
    pieces = pd.DataFrame({"quarter": quarter, "half_hour": half_hour, "seconds": seconds})
    return pieces.assign(rate=samples.rates[sample], sliver=sliver, length=ends - starts)
