"""Turn what a caller passed into clean numbers, or say what is wrong with it and where."""

import numbers
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Kind = TypeVar("Kind")

# Products of three accepted values still fit in a float, so no cost overflows.
LARGEST = 1e100

_SHAPES = {
    0: "a number",
    1: "one number for each period",
    2: "a table with one row for each scenario and one column for each period",
}


def amounts(name: str, values: ArrayLike, *dimensions: int) -> Array:
    """Return a read-only copy of finite, non-negative numbers with one of the given dimensions."""
    array = floats(name, values)
    if array.size == 0:
        raise ValueError(f"{name} is empty; it needs at least one value")
    if array.ndim not in dimensions:
        allowed = " or ".join(_SHAPES[dimension] for dimension in dimensions)
        raise ValueError(f"{name} must be {allowed}, but has shape {array.shape}")
    good = (array >= 0) & (array <= LARGEST)  # NaN fails both comparisons
    if not good.all():
        position = np.unravel_index(good.argmin(), array.shape)
        where = f"[{', '.join(map(str, position))}]" if position else ""
        value = array[position]
        rule = f"at most {LARGEST:g}" if LARGEST < value < np.inf else "finite and not negative"
        raise ValueError(f"{name}{where} is {value:g}; it must be {rule}")
    return frozen(array)


def floats(name: str, values: Any) -> Array:
    """Return a copy as floats, provided that every value is a number."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; fill them in or leave them out")
    try:
        array = np.asarray(values)
    except ValueError:
        lengths = [len(row) if hasattr(row, "__len__") else 1 for row in values]
        odd = next((index for index, length in enumerate(lengths) if length != lengths[0]), 0)
        where = f": row 0 has {lengths[0]} values and row {odd} has {lengths[odd]}" if odd else ""
        raise ValueError(f"{name} has rows of different lengths{where}") from None
    if array.dtype.kind not in "iuf":
        # NumPy would quietly read "12" as 12, None as NaN and True as 1.
        for position, value in np.ndenumerate(np.asarray(values, dtype=object)):
            if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
                where = str(list(position)) if position else ""
                raise ValueError(f"{name}{where} is {value!r:.60}; it must be a number")
    return np.array(array, dtype=float, order="C")


def frozen(array: Array) -> Array:
    """Make an array of our own read-only, so that a result cannot drift from its cost."""
    array.flags.writeable = False
    return array


def amount(name: str, value: float) -> float:
    """Return one finite, non-negative number."""
    return float(amounts(name, value, 0))


def prices(name: str, values: ArrayLike) -> float | Array:
    """Return a price that is either one number or one number for each period."""
    array = amounts(name, values, 0, 1)
    return array if array.ndim else float(array)


def per_period(name: str, price: float | Array, periods: int) -> Array:
    """Spell out a price for each of the periods."""
    if not isinstance(price, np.ndarray):
        return np.full(periods, price)
    if len(price) != periods:
        raise ValueError(f"{name} has {len(price)} values, but there are {periods} periods")
    return price


def fraction(name: str, value: float) -> float:
    """Return a number from 0 to 1, with a hint for someone who typed a percentage."""
    value = amount(name, value)
    if value > 1:
        hint = f" (for {value:g}%, write {value / 100:g})" if value <= 100 else ""
        raise ValueError(f"{name} is {value:g}; it must be between 0 and 1{hint}")
    return value


def whole_number(name: str, value: object, least: int) -> int:
    """Return an integer that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} is {value!r}; it must be a whole number, at least {least}")
    return int(value)


def settle(settings: object, **checks: Callable[[str, Any], object]) -> None:
    """Put each named field of a frozen dataclass through its check, and keep the clean value."""
    for name, check in checks.items():
        vars(settings)[name] = check(name, vars(settings)[name])


def expect(name: str, value: Kind, kind: type) -> Kind:
    """Return `value` if it is of the given class. Catches swapped or unwrapped arguments."""
    if not isinstance(value, kind):
        raise ValueError(f"{name} must be a robustbw.{kind.__name__}, not {type(value).__name__}")
    return value
