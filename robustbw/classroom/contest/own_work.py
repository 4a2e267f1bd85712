"""The part of the rule "an entry is its author's own" that a program can check.

It sees an entry run the package's code, under whatever name. It cannot see who wrote the entry's
own code, so plans that match another's are only pointed out.
"""

import inspect
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from types import FrameType
from typing import cast

import numpy as np

from robustbw._checks import Array
from robustbw.model import Plan
from robustbw.policy import Usage
from robustbw.solvers.deterministic import solve
from robustbw.solvers.rounding import first_least

# `Replan` and `OnLevels` are not among these: what they wrap is still the entry's own.
_READY_MADE = tuple(
    f"robustbw.{part}" for part in ("strategies.papers", "strategies.risk", "solvers", "extensions")
)


def trace_package_calls() -> list[str]:
    """Return a list that will get the first ready-made strategy or solver that is run."""
    borrowed: list[str] = []

    def on_call(frame: FrameType, _event: str, _argument: object) -> None:
        if not borrowed and (name := _ready_made(frame)):
            borrowed.append(name)

    sys.settrace(on_call)
    threading.settrace(on_call)
    return borrowed


def _ready_made(frame: FrameType) -> str:
    module, code = str(frame.f_globals.get("__name__")), frame.f_code
    if not module.startswith(_READY_MADE) or module in (solve.__module__, first_least.__module__):
        return ""
    # Importing a module or making a strategy is no offence. Running a public function is.
    if not code.co_flags & inspect.CO_OPTIMIZED or code.co_name.startswith(("_", "<")):
        return ""
    if "self" not in frame.f_locals:
        return f"{module}.{code.co_name}"
    # The entry's own class may have inherited the method, so look for the package's.
    classes = type(frame.f_locals["self"]).__mro__
    owner = next((one for one in classes if one.__module__ == module), classes[0])
    return f"{owner.__name__}.{code.co_name}"


def duplicates(entries: Sequence[str], usages: Mapping[str, Sequence[Usage]]) -> dict[str, str]:
    """Return a message for each entry that carries out the same plans as another, in every week."""

    def levels(name: str) -> Iterator[Array]:
        return (cast(Plan, plan).levels for usage in usages[name] for plan in usage.carried_out)

    messages = {}
    for name in entries:
        others = (other for other in usages if other != name)
        if same := [one for one in others if all(map(np.allclose, levels(name), levels(one)))]:
            messages[name] = f"its plans are the same as those of {', '.join(same)}"
    return messages
