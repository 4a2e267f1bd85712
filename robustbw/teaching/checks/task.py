"""What a self-checking exercise consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from robustbw._checks import LARGEST
from robustbw._checks import Array as Array
from robustbw.model import Plan

Random = np.random.Generator
Fresh = Mapping[str, Any] | None


class Function(Protocol):
    """A function of an exercise's inputs, whatever they are."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...


class Wrong(Exception):
    """What is wrong with an answer, in words that do not give the right one away."""


class Malformed(Wrong):
    """The answer is not even of the kind asked for, so a hint on the method would mislead."""


@dataclass(frozen=True)
class Equals:
    """The judge of an exercise with one right answer. `slack` allows for rounding by hand."""

    right: Function
    slack: float = 1e-9

    def __call__(self, answer: Any, *inputs: Any) -> None:
        expected = np.asarray(self.right(*inputs))
        if expected.size == 0:
            values = answer.ravel() if isinstance(answer, np.ndarray) else answer
            if not isinstance(values, list | tuple | np.ndarray) or len(values):
                raise Wrong("There should be nothing in it.")
            return
        values = as_numbers(answer, expected.shape, finite=False)
        close = np.isclose(values, expected, rtol=1e-9, atol=self.slack)
        if not close.all():
            where = f" Look at entry {close.argmin() + 1}, counting from 1."
            raise Wrong(f"That is not the right value.{where if close.ndim == 1 else ''}")


@dataclass(frozen=True)
class Task:
    """One exercise.

    Attributes:
        inputs: The names of its inputs, separated by commas.
        judge: Takes an answer and the inputs, and raises `Wrong` unless the answer is right.
        hint: What to say when no known mistake fits.
        mistakes: For each hint, a function of the inputs that makes that mistake.
        generate: For an exercise that asks for a function: makes inputs of a given size.
        best: For a number or a list that is judged by its cost: the cheapest. The site's answer
            box accepts only this, so the chapter's numbers must allow no tie.
        fresh: Lets the exercise join an exam. It draws new values for some of the `inputs`, by
            name, and leaves out any that the task's words spell out. It returns None to be asked
            again, as it must if two answers tie.
        steps: For an exam's key: what to work out on the way to the answer, each with a function
            of the inputs that gives it. The steps and the answer share the points equally.
        edges: For a function: inputs that random ones would miss, such as zeros, ties or nothing
            to do, each under the hint for a function that fails on it alone. Lists become
            arrays. The exercise's words must say what is right for each.
        unit: A pattern for the words that a typed answer may have beside its numbers.
        names: For a list whose entries have names: a pattern for each, in order.
    """

    inputs: str
    judge: Callable[..., None]
    hint: str
    mistakes: Mapping[str, Function] = field(default_factory=dict)
    generate: Callable[[Random, int], tuple[Any, ...]] | None = None
    best: Equals | None = None
    fresh: Callable[[Random], Fresh] | None = None
    steps: Mapping[str, Function] = field(default_factory=dict)
    edges: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    unit: str = ""
    names: tuple[str, ...] = ()

    @property
    def key(self) -> Equals | None:
        """The one right answer, if the exercise has one."""
        return self.judge if isinstance(self.judge, Equals) else self.best


def as_numbers(answer: Any, shape: tuple[int | None, ...], finite: bool = True) -> Array:
    """Read an answer as numbers of a shape, in which None stands for any length."""
    wanted = ["one number", "a list of numbers", "a list of equally long lists of numbers"]
    try:
        values = np.asarray(answer.levels if isinstance(answer, Plan) else answer)
    except Exception:  # an answer can be anything, and NumPy may fail on it in any way
        raise Malformed(f"The answer should be {wanted[len(shape)]}, and nothing else.") from None
    if values.size == 0:
        raise Malformed("That is empty.")
    if values.dtype.kind not in "iuf" or values.ndim != len(shape):
        raise Malformed(f"The answer should be {wanted[len(shape)]}, and nothing else.")
    for which, length, needed in zip(["The list", "Each row"], values.shape, shape, strict=False):
        if needed not in (None, length):
            raise Wrong(f"{which} has length {length}, and should have length {needed}.")
    if not ((abs(values) <= LARGEST) | (np.isinf(values) & (not finite))).all():
        raise Wrong("It holds a value that is NaN, infinite or absurdly large.")
    return values.astype(float)
