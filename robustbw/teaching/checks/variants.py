"""Draw fresh numbers for an exercise, for the versions of an exam."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan
from robustbw.teaching.checks.feedback import as_case, same
from robustbw.teaching.checks.task import Equals, Random, Task

_DRAWS = 20_000
_DECIMALS = 3


class Variant(NamedTuple):
    """An exercise's numbers, its answer, and the values of its known mistakes and its steps."""

    given: list[Any]
    answer: Array
    slack: float
    mistakes: dict[str, Array]
    steps: dict[str, Array]


def variants(task: Task, given: Sequence[Any], random: Random, count: int) -> list[Variant]:
    """Return variants of an exercise whose own numbers are `given`.

    No two have the same numbers, and none has the exercise's own. No variant has the answer of
    the one before, so that neighbours in the hall cannot copy.
    """
    drawn: list[Variant] = []
    used = [[np.asarray(value).tolist() for value in given]]
    for _ in range(_DRAWS):
        variant = _draw(task, given, random)
        if variant is None or variant.given in used:
            continue
        if not (drawn and same(drawn[-1].answer, variant.answer)):
            drawn.append(variant)
            used.append(variant.given)
        if len(drawn) == count:
            return drawn
    raise ValueError(
        f"{_DRAWS:,} draws gave {len(drawn)} usable sets of numbers, not {count}; the answer must "
        f"have {_DECIMALS} decimals at most, and differ from that of each known mistake"
    )


def _draw(task: Task, given: Sequence[Any], random: Random) -> Variant | None:
    if task.fresh is None or task.key is None:
        raise ValueError("its Task needs fresh, and either a judge that is Equals or best")
    if (fresh := task.fresh(random)) is None:
        return None
    inputs = dict(zip(task.inputs.split(", "), given, strict=True))
    if unknown := fresh.keys() - inputs.keys():
        raise ValueError(f"fresh draws {', '.join(sorted(unknown))}; the inputs are {task.inputs}")
    return _if_fair(task, task.key, [np.asarray(v).tolist() for v in {**inputs, **fresh}.values()])


def _if_fair(task: Task, key: Equals, given: list[Any]) -> Variant | None:
    """Keep numbers whose answer is short, and on which no known mistake gets it by luck."""
    case = as_case(given)
    answer = _numbers(key.right(*case))
    if not np.allclose(answer, answer.round(_DECIMALS), rtol=0, atol=1e-9):
        return None
    mistakes = {hint: _numbers(mistake(*case)) for hint, mistake in task.mistakes.items()}
    for wrong in mistakes.values():
        if wrong.shape == answer.shape and np.allclose(wrong, answer, atol=2 * key.slack):
            return None
    steps = {what: _numbers(step(*case)).round(_DECIMALS) for what, step in task.steps.items()}
    return Variant(given, answer.round(_DECIMALS), key.slack, mistakes, steps)


def _numbers(answer: Any) -> Array:
    return np.asarray(answer.levels if isinstance(answer, Plan) else answer, dtype=float)
