"""The book's self-checking exercises. Each chapter has a module here, with a dictionary `TASKS`."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from robustbw.charts.styles import building_site
from robustbw.teaching import web
from robustbw.teaching.checks.answer_box import answer_box
from robustbw.teaching.checks.feedback import confirmation, feedback
from robustbw.teaching.checks.task import Task

__all__ = ["check"]

TASKS: dict[str, Task] = {
    name: task
    for chapter in iter_modules(__path__)
    for name, task in import_module(f"{__name__}.{chapter.name}").TASKS.items()
}


def check(name: str, answer: Any, *given: Any, strict: bool = False) -> None:
    """Say whether an answer to an exercise is right, and give a hint if it is not.

    Args:
        name: The exercise.
        answer: A value, or for a programming exercise the function itself. Text such as
            ``"206 credits"`` is read as the site's answer box reads it.
        given: The exercise's numbers. The right answer is worked out from them.
        strict: Say nothing if the answer is right, and raise `AssertionError` otherwise.
            Graders and the book's own solutions use this.

    >>> check("price-a-plan", 49, [4, 4, 9, 2], 10, 1)
    ✓ Correct.
    """
    if name not in TASKS:
        raise ValueError(
            f"there is no exercise {name!r}; if you changed that name, put it back. If you did "
            "not, this edition of the book has withdrawn the exercise. Keep your answer, which "
            "your instructor can mark by hand, and go on to the next exercise."
        )
    task = TASKS[name]
    needed = [] if task.generate else task.inputs.split(", ")
    if len(given) != len(needed):
        raise ValueError(f"write check({', '.join([repr(name), 'answer', *needed])})")
    problem = feedback(task, answer, given)
    if strict:
        if problem:
            raise AssertionError(problem)
    elif not building_site():
        print(problem or confirmation(task, answer, given))
    elif box := answer_box(name, task, given):
        web.show(box)
