"""Draw fresh numbers for an exercise, for the versions of an exam."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan
from robustbw.teaching.checks.feedback import as_case, same
from robustbw.teaching.checks.task import Random, Task

_DRAWS = 20_000
_DECIMALS = 3


class Variant(NamedTuple):
    """An exercise's numbers, its answer, the hints for each likely wrong one, and its steps."""

    given: list[Any]
    answer: Array
    slack: float
    mistakes: dict[tuple[float, ...], str]
    steps: dict[str, Array]


def variants(
    task: Task, given: Sequence[Any], random: Random, count: int, decimals: int | None = None
) -> list[Variant]:
    """Return variants of an exercise whose own numbers are `given`.

    No two have the same numbers, and none has the exercise's own. No variant has the answer of
    the one before, so that neighbours in the hall cannot copy. Answers, right and wrong, have the
    `decimals` that the question asks for.
    """
    if task.fresh is None or task.key is None:
        raise ValueError("its Task needs fresh, and either a judge that is Equals or best")
    inputs = dict(zip(task.inputs.split(", "), given, strict=True))
    drawn: list[Variant] = []
    used = [[np.asarray(value).tolist() for value in given]]
    for _ in range(_DRAWS):
        if (fresh := task.fresh(random)) is None:
            continue
        if unknown := ", ".join(sorted(fresh.keys() - inputs.keys())):
            raise ValueError(f"fresh draws {unknown}; the inputs are {task.inputs}")
        numbers = [np.asarray(value).tolist() for value in {**inputs, **fresh}.values()]
        variant = None if numbers in used else _if_fair(task, numbers, decimals)
        if variant and not (drawn and same(drawn[-1].answer, variant.answer)):
            drawn.append(variant)
            used.append(numbers)
        if len(drawn) == count:
            return drawn
    raise ValueError(
        f"{_DRAWS:,} draws gave {len(drawn)} usable sets of numbers, not {count}; the answer must "
        f"have {_DECIMALS} decimals at most, and differ from that of each known mistake"
    )


def _if_fair(task: Task, given: list[Any], decimals: int | None) -> Variant | None:
    """Keep numbers whose answer is short, and on which no known mistake gets it by luck."""
    assert task.key is not None
    case, slack = as_case(given), task.key.slack
    exact = task.key.right(*case)
    answer = _rounded(exact, decimals or _DECIMALS)
    if not np.allclose(_rounded(exact, 9), _rounded(exact, _DECIMALS), rtol=0, atol=1e-9):
        return None
    mistakes: dict[tuple[float, ...], str] = {}
    for hint, mistake in task.mistakes.items():
        wrong = _rounded(mistake(*case), decimals or 2)
        if wrong.shape == answer.shape and np.allclose(wrong, answer, atol=2 * slack):
            return None
        shown = tuple(wrong.ravel().tolist())  # two mistakes may lead to the same answer
        mistakes[shown] = f"{mistakes[shown]} Or: {hint}" if shown in mistakes else hint
    steps = {what: _rounded(step(*case), _DECIMALS) for what, step in task.steps.items()}
    return Variant(given, answer, slack, mistakes, steps)


def _rounded(answer: Any, decimals: int) -> Array:
    """Round halves away from zero, as a student does."""
    values = np.asarray(answer.levels if isinstance(answer, Plan) else answer, dtype=float)
    return np.asarray((values * (1 + 1e-14)).round(decimals))
