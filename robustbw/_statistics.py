"""Statistics that SciPy has, worked out with NumPy alone, since the site's Python has no SciPy."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray


@cache
def t_quantile(share: float, freedom: int) -> float:
    """Return the value below which Student's t lies with probability `share`.

    It agrees with ``scipy.stats.t.ppf``, for a whole number of degrees of freedom.

    >>> round(t_quantile(0.975, 9), 3)
    2.262
    """
    if not 0 < share < 1:
        raise ValueError(f"share is {share}; it must be above 0 and below 1")
    if not (freedom >= 1 and freedom % 1 == 0):
        raise ValueError(f"freedom is {freedom}; it must be a whole number, 1 or more")
    # Bisect on the angle whose tangent is t / √freedom. Its density is a power of its cosine, and
    # integrating by parts lowers that power by 2.
    powers = np.arange(freedom % 2, freedom - 1, 2)
    weights = np.cumprod(np.maximum(powers - 1, 1) / np.maximum(powers, 1))
    low, high = -np.pi / 2, np.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        series = np.sin(angle) * weights @ np.cos(angle) ** powers
        central = (angle + series) / (np.pi / 2) if freedom % 2 else series  # P(-t < T < t)
        low, high = (angle, high) if central < 2 * share - 1 else (low, angle)
    return float(np.sqrt(freedom) * np.tan(high))


def margin_of(samples: NDArray[np.float64]) -> float | None:
    """Return half the width of a 95% interval for the mean, or None if there is only one sample."""
    if len(samples) < 2:
        return None
    return float(t_quantile(0.975, len(samples) - 1) * samples.std(ddof=1) / np.sqrt(len(samples)))


def spearman(first: ArrayLike, second: ArrayLike) -> float:
    """Return the correlation of two lists' ranks. Equal values share their mean rank."""
    ranks = []
    for values in (first, second):
        ordered = np.sort(values)
        ranks.append(ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right"))
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1])
