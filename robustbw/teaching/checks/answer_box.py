"""The box in which a reader of the site answers an exercise. ``web/answers.js`` works it.

No Python runs there. So the right answer and the known mistakes are worked out here, from the
exercise's numbers, and the page only compares.
"""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from robustbw.teaching import web
from robustbw.teaching.checks.feedback import NEAR_MISTAKE, as_case, slips
from robustbw.teaching.checks.numerals import vocabulary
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
        facts |= {"isList": np.ndim(right) > 0, "right": _listed(right), "slack": key.slack}
    else:
        return None
    facts["mistakes"] = [[hint, _listed(slip)] for hint, slip in slips(task, case)]
    facts["vocabulary"] = vocabulary(task.unit, task.names)._asdict()

    field = f"rb-answer-{escape(name)}"
    prompt = "Your answer, as a list with commas" if facts["isList"] else "Your answer"
    return (
        f'<form class="rb-answer tex2jax_ignore mathjax_ignore"><label for="{field}">{prompt}'
        f'</label><div class="rb-buttons"><input id="{field}" type="text" autocomplete="off" '
        'spellcheck="false" disabled><button disabled>Check</button></div><output></output>'
        f"<noscript><p>Checking an answer needs JavaScript.</p></noscript>{web.data(facts)}</form>"
    )


def _listed(values: Any) -> list[float]:
    return [float(value) for value in np.ravel(values)]
