"""Run a student's answer against its exercise, and put the outcome into words."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from robustbw.model import Plan, Scenarios
from robustbw.teaching.checks.errors import EndlessOutput, Printed, explain
from robustbw.teaching.checks.numerals import Reading, grammar, read_answer
from robustbw.teaching.checks.task import Function, Malformed, Task, Wrong, as_numbers

NOT_ATTEMPTED = "○ This is not attempted yet. Replace the ... and run the cell again."
SIZES = range(1, 8)
CASES_PER_SIZE = 12
NEAR_MISTAKE = 5e-3  # a mistake that was worked by hand is rounded
TOO_ROUND = "That is close. Keep more decimals, in your working and in your answer."
NOT_VALUES = (
    "Those are parts of a Pyomo model, and not numbers. Solve the model, and then take each "
    "variable's .value, or pyo.value(...) of an objective or an expression."
)

Case = tuple[Any, ...]


def feedback(task: Task, answer: Any, given: Sequence[Any]) -> str | None:
    """Return what to tell the student, or None if the answer is right."""
    if task.generate is not None:
        return _try_function(task, answer)
    if _is_blank(answer) or answer is None:
        return NOT_ATTEMPTED
    if isinstance(answer, list | tuple) and any(map(_is_blank, answer)):
        return "✗ Not yet. Some of the ... are still to be filled in."
    if _holds_pyomo(answer):
        return f"✗ Not yet. {NOT_VALUES}"
    case = as_case(given)
    if reading := _read(task, answer, case):
        answer = reading.numbers if _shape(task, case)[0] else reading.numbers[0]
    try:
        task.judge(answer, *case)
    except Wrong as wrong:
        # The numbers are repeated because exercises share names, and a later cell may have run.
        advice = _advice(task, wrong, _nearest_slip(slips(task, case), answer))
        return f"{_opening(task, case)}you answered {_show(answer)}.\n{advice}"
    return None


def praise(task: Task, answer: Any, given: Sequence[Any]) -> str:
    """Return what to tell a student whose answer is right."""
    reading = None if task.generate else _read(task, answer, as_case(given))
    if reading and reading.doubtful:
        return f"✓ Correct.\nThat was read as {', '.join(map(_show, reading.numbers))}."
    return "✓ Correct."


def slips(task: Task, case: Case) -> list[tuple[str, Any]]:
    """Return each hint, with the wrong answer that calls for it."""
    known = [(hint, mistake(*case)) for hint, mistake in task.mistakes.items()]
    if task.key and not np.allclose(right := task.key.right(*case), np.round(right, 1)):
        known.append((TOO_ROUND, right))
    return known


def _nearest_slip(known: list[tuple[str, Any]], answer: Any) -> str | None:
    """Name the mistake that gives this answer or, failing that, does once it is rounded."""
    for agrees in (same, _rounds_to):
        for hint, slip in known:
            if agrees(slip, answer):
                return hint
    return None


def _rounds_to(slip: Any, answer: Any) -> bool:
    """Say whether the answer is the slip, with some entries rounded to one decimal."""
    slip = slip.levels if isinstance(slip, Plan) else slip
    try:
        values = as_numbers(answer, np.shape(slip))
    except Wrong:
        return False
    is_rounded = np.isclose(values, values.round(1), rtol=0, atol=1e-9)
    return bool((abs(values - slip) <= np.where(is_rounded, 0.05 + 1e-9, NEAR_MISTAKE)).all())


def _read(task: Task, answer: Any, case: Case) -> Reading | None:
    """Read an answer that is given as text, as the site's box would."""
    if not isinstance(answer, str):
        return None
    return read_answer(answer, grammar(task.unit, task.names), *_shape(task, case))


def _shape(task: Task, case: Case) -> tuple[bool, int | None]:
    """Say whether the answer is a list, and how long it is if that is fixed."""
    if task.key is None:
        return True, None
    right = task.key.right(*case)
    return np.ndim(right) > 0, int(np.size(right))


def as_case(given: Sequence[Any]) -> Case:
    """Return an exercise's numbers as its judge takes them, with arrays for lists."""
    return tuple(np.array(value) if isinstance(value, list | tuple) else value for value in given)


def generated_cases(task: Task) -> list[Case]:
    """Return the same inputs every time, smallest first, so that a failure is easy to follow."""
    assert task.generate is not None
    random = np.random.default_rng(0)
    return [task.generate(random, size) for size in SIZES for _ in range(CASES_PER_SIZE)]


def _try_function(task: Task, function: Any) -> str | None:
    if _is_blank(function):
        return NOT_ATTEMPTED
    cases = generated_cases(task)
    if not _accepts(function, cases[0]):
        return f"✗ Not yet. Pass the function itself, and let it take ({task.inputs})."
    runs: list[_Run] = []
    for case in cases:
        runs.append(run := _Run(function, case))
        if isinstance(run.error, EndlessOutput | MemoryError):  # too slow to meet again and again
            return f"{_opening(task, case)}your function did not finish.\n{explain(run.error)}"
    if all(_is_blank(run.result) or isinstance(run.error, NotImplementedError) for run in runs):
        return NOT_ATTEMPTED
    for case, run in zip(cases, runs, strict=True):
        if fault := _fault(task, case, run, lambda: _known_hint(task, cases, runs)):
            return fault
    # The edges come last, so that a plain mistake is shown on a plain case.
    for hint, edge in task.edges.items():
        case = tuple(np.array(one, float) if isinstance(one, list) else one for one in edge)
        if fault := _fault(task, case, _Run(function, case), partial(str, hint)):
            return fault
    return None


def _fault(task: Task, case: Case, run: "_Run", hint: Callable[[], str | None]) -> str | None:
    """Say what is wrong with one call. The hint is sought only if something is."""
    opening = _opening(task, case) + run.printed
    if run.error is not None:
        return f"{opening}your code raised an exception:\n{explain(run.error)}{_hint_line(hint())}"
    if run.result is None or _is_blank(run.result):
        return f"{opening}your function gave no result. Is a return missing, or a ... left in?"
    if _holds_pyomo(run.result):
        return f"{opening}your function returned no numbers.\n{NOT_VALUES}"
    try:
        task.judge(run.result, *case)
    except Wrong as wrong:
        advice = _advice(task, wrong, hint())
        return f"{opening}your function returned {_show(run.result)}.\n{advice}"
    return None


def _opening(task: Task, case: Case) -> str:
    # A function's inputs are written so that a student who pastes them gets the same failure.
    values = map(_as_code if task.generate else _show, case)
    inputs = zip(task.inputs.split(", "), values, strict=True)
    return "✗ Not yet. With\n" + "".join(f"    {name} = {value}\n" for name, value in inputs)


class _Run:
    """One call of the student's function, on its own copy of the inputs."""

    def __init__(self, function: Function, case: Case) -> None:
        self.result: Any = None
        self.error: BaseException | None = None
        # Only the failing call's printing is shown: that of the others would bury the feedback.
        with redirect_stdout(Printed(room=1000)) as output:
            try:
                self.result = function(*deepcopy(case))
            except (Exception, SystemExit, EndlessOutput) as error:
                self.error = error
        text = output.text.rstrip()
        self.printed = f"your code printed\n{text}\nand " if text else ""


def _accepts(function: Any, case: Case) -> bool:
    try:
        inspect.signature(function).bind(*case)
    except (TypeError, ValueError):
        return False
    return True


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


def _known_hint(task: Task, cases: list[Case], runs: list[_Run]) -> str | None:
    """Name the known mistake that gives the function's result on every case, if there is one."""
    # A slip such as an index that is one too high also crashes on some inputs.
    ran = [(case, run.result) for case, run in zip(cases, runs, strict=True) if run.error is None]
    if 2 * len(ran) < len(cases):
        return None
    for hint, mistake in task.mistakes.items():
        if all(same(mistake(*case), result) for case, result in ran):
            return hint
    return None


def _advice(task: Task, wrong: Wrong, known: str | None) -> str:
    return f"{wrong}{_hint_line(known or (None if isinstance(wrong, Malformed) else task.hint))}"


def _hint_line(hint: str | None) -> str:
    return f"\nHint: {hint}" if hint else ""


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
