"""Run a student's answer against its exercise, and put the outcome into words."""

import inspect
from collections.abc import Sequence
from contextlib import redirect_stdout
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from robustbw.model import Plan, Scenarios
from robustbw.teaching.checks.errors import EndlessOutput, Printed, explain
from robustbw.teaching.checks.numerals import grammar, read_answer
from robustbw.teaching.checks.task import Function, Malformed, Task, Wrong, as_numbers

NOT_ATTEMPTED = "○ This is not attempted yet. Replace the ... and run the cell again."
SIZES = range(1, 8)
CASES_PER_SIZE = 12
NEAR_MISTAKE = 5e-3  # a mistake that was worked by hand is rounded
TOO_ROUND = "That is close. Keep more decimals, in your working and in your answer."
NOT_VALUES = (
    "parts of a Pyomo model, and not numbers.\nSolve the model, and then take each variable's "
    ".value, or pyo.value(...) of an objective or an expression."
)

Case = tuple[Any, ...]


class _Attempt(NamedTuple):
    """An answer for one case. Only a function can raise an error, or print."""

    case: Case
    result: Any
    error: BaseException | None = None
    printed: str = ""


def feedback(task: Task, answer: Any, given: Sequence[Any]) -> str | None:
    """Return what to tell the student, or None if the answer is right."""
    if _is_blank(answer):
        return NOT_ATTEMPTED
    if task.generate is not None:
        return _try_function(task, answer)
    if answer is None:
        return NOT_ATTEMPTED
    if isinstance(answer, list | tuple) and any(map(_is_blank, answer)):
        return "✗ Not yet. Some of the ... are still to be filled in."
    case = as_case(given)
    answer, _ = _read(task, answer, case)
    if (wrong := _fault(task, _Attempt(case, answer))) is None:
        return None
    # Name the mistake that gives this answer or, failing that, does once it is rounded.
    known = known_mistakes(task, case)
    hints = (hint for agree in (same, _rounds_to) for hint, slip in known if agree(slip, answer))
    return _in_words(task, _Attempt(case, answer), wrong, next(hints, None))


def confirmation(task: Task, answer: Any, given: Sequence[Any]) -> str:
    """Return what to tell a student whose answer is right."""
    numbers, doubtful = _read(task, answer, as_case(given))
    read_as = f"\nThat was read as {_show(numbers).strip('[]')}." if doubtful else ""
    return f"✓ Correct.{read_as}"


def known_mistakes(task: Task, case: Case) -> list[tuple[str, Any]]:
    """Return each hint, with the wrong answer that calls for it."""
    known = [(hint, mistake(*case)) for hint, mistake in task.mistakes.items()]
    if task.key and not np.allclose(right := task.key.right(*case), np.round(right, 1)):
        known.append((TOO_ROUND, right))
    return known


def as_case(given: Sequence[Any]) -> Case:
    """Return an exercise's numbers as its judge takes them, with arrays for lists."""
    return tuple(np.array(value) if isinstance(value, list | tuple) else value for value in given)


def _read(task: Task, answer: Any, case: Case) -> tuple[Any, bool]:
    """Read an answer in text as the site's box would, and say if it could be read another way."""
    if isinstance(answer, str):
        right = task.key.right(*case) if task.key else []
        is_list, length = np.ndim(right) > 0, int(np.size(right)) or None
        if reading := read_answer(answer, grammar(task.unit, task.names), is_list, length):
            return reading.numbers if is_list else reading.numbers[0], reading.doubtful
    return answer, False


def _try_function(task: Task, function: Any) -> str | None:
    assert task.generate is not None
    # The same inputs every time, smallest first, so that a failure is easy to follow.
    random = np.random.default_rng(0)
    cases = [task.generate(random, size) for size in SIZES for _ in range(CASES_PER_SIZE)]
    try:
        inspect.signature(function).bind(*cases[0])
    except (TypeError, ValueError):
        return f"✗ Not yet. Pass the function itself, and let it take ({task.inputs})."
    runs = []
    for case in cases:
        runs.append(run := _call(function, case))
        if isinstance(run.error, EndlessOutput | MemoryError):  # too slow to meet again and again
            return f"{_opening(task, case)}your function did not finish.\n{explain(run.error)}"
    if all(_is_blank(run.result) or isinstance(run.error, NotImplementedError) for run in runs):
        return NOT_ATTEMPTED
    for run in runs:
        if wrong := _fault(task, run):
            # Name the mistake that gives the function's result on every case. One such as an
            # index that is too high also crashes on some, but half of them must be left.
            ran = [one for one in runs if one.error is None]
            hints = (
                hint
                for hint, mistake in task.mistakes.items()
                if 2 * len(ran) >= len(runs) and all(same(mistake(*r.case), r.result) for r in ran)
            )
            return _in_words(task, run, wrong, next(hints, None))
    # The edges come last, so that a plain mistake is shown on a plain case.
    for hint, edge in task.edges.items():
        case = tuple(np.array(one, float) if isinstance(one, list) else one for one in edge)
        if wrong := _fault(task, run := _call(function, case)):
            return _in_words(task, run, wrong, hint)
    return None


def _call(function: Function, case: Case) -> _Attempt:
    """Call the student's function, on its own copy of the inputs."""
    # Only the failing call's printing is shown: that of the others would bury the feedback.
    with redirect_stdout(Printed(room=1000)) as output:
        try:
            return _Attempt(case, function(*deepcopy(case)), None, output.text.rstrip())
        except (Exception, SystemExit, EndlessOutput) as error:
            return _Attempt(case, None, error, output.text.rstrip())


def _fault(task: Task, attempt: _Attempt) -> Wrong | None:
    """Return what is wrong with an attempt. It is `Malformed` if the method cannot be judged."""
    case, result, error, _ = attempt
    if error is not None:
        return Malformed(f"your code raised an exception:\n{explain(error)}")
    if result is None or _is_blank(result):
        return Malformed("your function gave no result. Is a return missing, or a ... left in?")
    gave = "your function returned" if task.generate else "you answered"
    if _holds_pyomo(result):
        return Malformed(f"{gave} {NOT_VALUES}")
    try:
        task.judge(result, *case)
    except Wrong as wrong:
        return type(wrong)(f"{gave} {_show(result)}.\n{wrong}")
    return None


def _in_words(task: Task, attempt: _Attempt, wrong: Wrong, hint: str | None) -> str:
    printed = f"your code printed\n{attempt.printed}\nand " if attempt.printed else ""
    hint = hint or (None if isinstance(wrong, Malformed) else task.hint)
    return f"{_opening(task, attempt.case)}{printed}{wrong}" + (f"\nHint: {hint}" if hint else "")


def _opening(task: Task, case: Case) -> str:
    # A function's inputs are written so that a student who pastes them gets the same failure.
    values = map(_as_code if task.generate else _show, case)
    inputs = zip(task.inputs.split(", "), values, strict=True)
    return "✗ Not yet. With\n" + "".join(f"    {name} = {value}\n" for name, value in inputs)


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return len(answer) > 0 and all(map(_is_blank, answer))
    return answer is ...


def _holds_pyomo(answer: Any) -> bool:
    if isinstance(answer, dict | np.ndarray):
        answer = list(answer.values() if isinstance(answer, dict) else answer.flat)
    if isinstance(answer, list | tuple):
        return any(map(_holds_pyomo, answer))
    return type(answer).__module__.startswith("pyomo.")


def _rounds_to(slip: Any, answer: Any) -> bool:
    """Say whether the answer is a wrong one, with some entries rounded to one decimal."""
    slip = slip.levels if isinstance(slip, Plan) else slip
    try:
        values = as_numbers(answer, np.shape(slip))
    except Wrong:
        return False
    is_rounded = np.isclose(values, values.round(1), rtol=0, atol=1e-9)
    return bool((abs(values - slip) <= np.where(is_rounded, 0.05 + 1e-9, NEAR_MISTAKE)).all())


def same(first: Any, second: Any) -> bool:
    """Say whether two answers agree, to within rounding by hand."""
    first, second = (one.levels if isinstance(one, Plan) else one for one in (first, second))
    try:
        alike = np.shape(first) == np.shape(second)
        return alike and bool(np.allclose(first, second, atol=NEAR_MISTAKE))
    except Exception:  # an answer can be anything, and NumPy may fail on it in any way
        return False


def _as_code(value: Any) -> str:
    """Write an input as the code that makes it."""
    if isinstance(value, Scenarios):
        return f"rb.Scenarios({_show(value.demand)}, {_show(value.probabilities)})"
    if isinstance(value, np.ndarray):
        return f"np.array({_show(value)}{', float' if value.dtype == float else ''})"
    if isinstance(value, float):
        return repr(float(f"{value:.10g}"))
    return f"rb.{value!r}" if type(value).__module__.startswith("robustbw.") else _show(value)


def _show(value: Any) -> str:
    """Write a value as a student would type it."""
    if isinstance(value, Plan):
        return _show(value.levels)
    if isinstance(value, np.ndarray | np.generic):
        return _show(value.tolist())
    if isinstance(value, list | tuple):
        items = ", ".join(map(_show, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if value is ...:
        return "..."
    return f"{value:.10g}" if isinstance(value, float) else repr(value)
