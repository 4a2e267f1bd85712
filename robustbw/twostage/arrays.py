"""Turn the textbook's arrays into a `Stage`, or say which does not fit, and how."""

from collections.abc import ValuesView
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustbw._checks import LARGEST, Array, Flags, floats, frozen
from robustbw.model import TooLargeError
from robustbw.stages.stage import MOST_NUMBERS, Stage, beside


def stage_of(
    c: Array, A: Array, b: Array, q: Array, W: Array, T: Array, h: Array, integer: Flags
) -> Stage:
    """Stack the blocks as [A 0; T W], keeping only the entries that are not 0."""
    rows, columns, coefficients = [], [], []
    for block, down, across in [(A, 0, 0), (T, len(A), 0), (W, len(A), len(c))]:
        each = block if block.ndim == 3 else block[None]
        at = np.nonzero(each.any(axis=0))
        rows.append(at[0] + down)
        columns.append(at[1] + across)
        coefficients.append(each[:, at[0], at[1]])
    m, n = len(A) + len(W), len(c) + W.shape[1]
    return Stage(
        scenarios=len(h), incoming=len(c),
        variables=[("x", j) for j in range(len(c))] + [("y", j) for j in range(W.shape[1])],
        constraints=[("A", i) for i in range(len(A))] + [("W", i) for i in range(len(W))],
        cost=beside(c[None], np.atleast_2d(q)), constant=np.zeros(1),
        lower=np.zeros((1, n)), upper=np.full((1, n), np.inf),
        integer=np.r_[integer, np.zeros(W.shape[1], bool)],
        rows=np.concatenate(rows), columns=np.concatenate(columns),
        coefficients=beside(*coefficients),
        row_lower=beside(b[None], h), row_upper=np.full((1, m), np.inf),
    )  # fmt: skip


def is_absent(values: Any) -> bool:
    if isinstance(values, np.ndarray):
        return values.size == 0
    return values is None or (isinstance(values, list | tuple) and not values)


def numbers(name: str, given: Any, what: str, shape: tuple[Any, ...], count: int = 0) -> Array:
    """Check an array against a shape, in which None is any length. `count` allows scenarios."""
    if given is None:
        raise ValueError(f"{name} is None; it needs {what}")
    if np.prod(getattr(given, "shape", 0), dtype=float) > MOST_NUMBERS:
        raise TooLargeError(
            f"{name} has shape {given.shape}; the most is {MOST_NUMBERS:,} numbers, "
            "so use from_pyomo, which stores only what is not 0"
        )
    given = given.toarray() if hasattr(given, "toarray") else given  # a sparse matrix
    is_flags = isinstance(given, np.ndarray) and given.dtype.kind == "b"
    array = floats(name, 1.0 * given if is_flags else given)
    allowed = [shape, (count, *shape)] if count else [shape]
    if array.size == 0 or not any(_fits(array.shape, one) for one in allowed):
        wanted = " or ".join(map(str, allowed)).replace("None", "any")
        raise ValueError(f"{name} has shape {array.shape}; it needs {what}, so {wanted}")
    is_no_limit = (array < 0) & (name in ("b", "h"))  # as in −x ≥ −inf
    if not (good := (abs(array) <= LARGEST) | is_no_limit).all():
        place = np.unravel_index(good.argmin(), array.shape)
        raise ValueError(
            f"{name}{[int(at) for at in place]} is {array[place]:g}; it must be finite"
        )
    # The same numbers in every scenario are not random, and knowing that saves much time.
    return frozen(
        array[0].copy() if array.ndim > len(shape) and (array == array[0]).all() else array
    )


def _fits(shape: tuple[int, ...], wanted: tuple[int | None, ...]) -> bool:
    return len(shape) == len(wanted) and all(
        b in (None, a) for a, b in zip(shape, wanted, strict=True)
    )


def chances_of(probabilities: ArrayLike | None, count: int) -> Array:
    if probabilities is None:
        return frozen(np.full(count, 1 / count))
    if isinstance(probabilities, ValuesView):
        probabilities = list(probabilities)
    chances = numbers("probabilities", probabilities, "one for each scenario", (count,))
    if chances.min() < 0:
        raise ValueError(
            f"probabilities[{chances.argmin()}] is {chances.min():g}, which is negative"
        )
    if abs(chances.sum() - 1) > 1e-6:
        raise ValueError(
            f"probabilities add up to {chances.sum():.12g}, and not to 1; divide them by their sum"
        )
    return frozen(chances / chances.sum())


def mask_of(integer: ArrayLike | None, first: int) -> Flags:
    mask = np.zeros(first, bool) if integer is None else np.array(integer)
    if mask.shape != (first,) or not np.isin(mask, [0, 1]).all():
        raise ValueError(f"integer must be True or False for each of the {first} entries of c")
    mask = mask.astype(bool)
    mask.flags.writeable = False
    return mask
