"""The box in which a reader of the site answers an exercise. ``web/answers.js`` works it.

No Python runs there. So the right answer and the known mistakes are worked out here, from the
exercise's numbers, and the page only compares.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from robustbw._html import Html, element
from robustbw.teaching import web
from robustbw.teaching.checks.feedback import NEAR_MISTAKE, as_case, known_mistakes
from robustbw.teaching.checks.numerals import grammar
from robustbw.teaching.checks.task import Task

# These have endless right answers, and a judge of their own in web/constructions.js.
CONSTRUCTIONS = ("fool-greedy", "mostly-short")


def answer_box(name: str, task: Task, given: Sequence[Any]) -> str | None:
    """Return the form, or None if the answer is not a number or a list of them."""
    case = as_case(given)
    key = task.key
    facts: dict[str, Any] = {"name": name, "hint": task.hint, "nearMistake": NEAR_MISTAKE}
    if name in CONSTRUCTIONS:
        facts |= {"isList": True, "right": None, "given": [float(value) for value in given]}
    elif key is not None and task.generate is None:
        right = key.right(*case)
        facts |= {"isList": np.ndim(right) > 0, "slack": key.slack}
        facts["right"] = np.ravel(right).tolist()
    else:
        return None
    mistakes = known_mistakes(task, case)
    facts["mistakes"] = [[hint, np.ravel(slip).tolist()] for hint, slip in mistakes]
    facts["grammar"] = grammar(task.unit, task.names)._asdict()

    field = f"rb-answer-{name}"
    prompt = "Your answer, as a list with commas" if facts["isList"] else "Your answer"
    plain = {"type": "text", "autocomplete": "off", "spellcheck": "false", "disabled": True}
    row = element("input", {"id": field} | plain), element("button", {"disabled": True}, "Check")
    return element(
        "form",
        {"class": "rb-answer tex2jax_ignore mathjax_ignore"},
        element("label", {"for": field}, prompt),
        element("div", {"class": "rb-buttons"}, *row),
        Html("<output></output><noscript><p>Checking an answer needs JavaScript.</p></noscript>"),
        web.data(facts),
    )
