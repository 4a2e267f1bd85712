"""Computed values and their margins, written the way a sentence needs them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from robustbw._statistics import margin_of


class _Words(str):
    """Text that shows without quotation marks when the prose evaluates it."""

    def __repr__(self) -> str:
        return str(self)


def words(text: object) -> str:
    """Write a name or a phrase as it stands.

    >>> words("RER 50")
    RER 50
    """
    return _Words(text)


def number(value: float, digits: int = 0) -> str:
    """Write a number with thousands marks.

    >>> number(321023.4)
    321,023
    """
    return _Words(f"{value:z,.{digits}f}".replace("-", "−"))


def percent(share: float, digits: int = 0) -> str:
    """Write a share as a percentage.

    >>> percent(0.1477, 1)
    14.8%
    """
    return _Words(f"{number(100 * share, digits)}%")


def points(share: float, margin: float) -> str:
    """Write a difference of shares, and the half-width of its interval, in percentage points.

    >>> points(0.0044, 0.0024)
    0.4 ± 0.2
    """
    return _Words(f"{number(100 * share, 1)} ± {number(100 * margin, 1)}")


def listing(items: Iterable[object]) -> str:
    """Write a list as one would say it.

    >>> listing(["DED", "DWC", "CC"])
    DED, DWC and CC
    """
    *rest, last = [str(item) for item in items] or ["none"]
    return _Words(f"{', '.join(rest)} and {last}" if rest else last)


def interval(samples: ArrayLike) -> tuple[float, float]:
    """Return the mean of independent samples, and the half-width of its 95% interval.

    >>> [round(value, 2) for value in interval([1, 2, 3])]
    [2.0, 2.48]
    """
    values = np.asarray(samples, dtype=float)
    if values.ndim != 1 or (margin := margin_of(values)) is None:
        raise ValueError(f"samples has shape {values.shape}; it must be a list of two or more")
    return float(values.mean()), margin
