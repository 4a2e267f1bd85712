"""Let the chapters of one run share the plans and the studies that take longest.

Several studies plan for the same instances, and `make test` runs each chapter twice: under nbval,
and for the site. So the Makefile names a folder that is empty when the run begins, and is removed
when it ends. No plan outlives the run that made it. Each kernel runs `startup.py` first.
"""

import os
import pickle
from collections.abc import Callable
from functools import wraps
from hashlib import sha256
from pathlib import Path
from typing import Any

import robustbw as rb
from robustbw import extensions
from robustbw.paper import experiments

FOLDER_VARIABLE = "ROBUSTBW_SHARED_PLANS"
SLOW: list[Any] = [rb.CC, rb.RER, rb.CVaR, rb.Budgeted, rb.MinMaxRegret, rb.TopUpRecourse]
SLOW += [extensions.Bucket, extensions.OnDemand, extensions.Tree, extensions.TwoProviders]
FEW_VALUES = 2_000  # of demand: a smaller problem is solved sooner than a file is read


def shared(function: Callable[..., Any], folder: Path) -> Callable[..., Any]:
    """Return the function, made to leave its results in the folder and to look there first."""

    @wraps(function)
    def look_first(*arguments: Any, **options: Any) -> Any:
        if any(isinstance(a, rb.Scenarios) and a.demand.size < FEW_VALUES for a in arguments):
            return function(*arguments, **options)
        question = pickle.dumps((function.__qualname__, arguments, options))
        if b"__main__" in question:  # a chapter's own class is known only by its name
            return function(*arguments, **options)
        path = folder / sha256(question).hexdigest()
        if path.exists():
            return pickle.loads(path.read_bytes())
        result, draft = function(*arguments, **options), path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(result))
        draft.replace(path)  # so that no other kernel reads half a file
        return result

    return look_first


def share_plans() -> None:
    """Make the slow steps of this process use the run's folder, if it has one."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        for kind in SLOW:
            kind.plan = shared(kind.plan, Path(folder))
        experiments._score_instance = shared(experiments._score_instance, Path(folder))
