"""Let the chapters of one run share the weeks, plans and studies that take longest.

Several studies plan for the same instances, and `make test` runs each chapter twice: under nbval,
and for the site. So the Makefile names a folder that is empty when the run begins, and is removed
when it ends. No plan outlives the run that made it. Each kernel runs `startup.py` first.

A step's warnings are kept with its result, so every chapter that uses it is warned as well.
"""

import os
import pickle
import warnings
from collections.abc import Callable
from functools import wraps
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any

import robustbw as rb
from robustbw import evaluation, extensions, paper
from robustbw.paper import experiments

FOLDER_VARIABLE = "ROBUSTBW_SHARED_PLANS"
SLOW: list[Any] = [rb.CC, rb.RER, rb.CVaR, rb.Budgeted, rb.MinMaxRegret, rb.TopUpRecourse]
SLOW += [extensions.Bucket, extensions.OnDemand, extensions.Tree, extensions.TwoProviders]
SLOW_STEPS = [(experiments, "_score_instance"), (experiments, "instance"), (evaluation, "cert")]
SLOW_STEPS += [(rb, "cert"), (paper, "instance"), (paper, "unseen_weeks")]
FEW_PERIODS = 100  # a shorter problem is solved sooner than a file is read


def shared(function: Callable[..., Any], folder: Path) -> Callable[..., Any]:
    """Return the function, made to leave its results in the folder and to look there first."""

    @wraps(function)
    def look_first(*arguments: Any, **options: Any) -> Any:
        is_short = any(isinstance(a, rb.Scenarios) and a.periods < FEW_PERIODS for a in arguments)
        if is_short or not (name := _name_for((function.__qualname__, arguments, options))):
            return function(*arguments, **options)
        path = folder / name
        if path.exists():
            result, given = pickle.loads(path.read_bytes())
        else:
            # The filters of each kernel that uses the result decide, not those of this one.
            with warnings.catch_warnings(record=True, action="always") as caught:
                result = function(*arguments, **options)
            given = [(str(one.message), one.category, one.filename, one.lineno) for one in caught]
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(pickle.dumps((result, given)))
            draft.replace(path)  # so that no other kernel reads half a file
        for warning in dict.fromkeys(given):
            warnings.warn_explicit(*warning)
        return result

    return look_first


def _name_for(call: object) -> str | None:
    """Return a file name that stands for this call and no other, if there can be one."""
    writer = pickle.Pickler(file := BytesIO())
    writer.fast = True  # or equal calls would differ by which of their parts are one object
    try:
        writer.dump(call)
    except (pickle.PicklingError, AttributeError, ValueError):  # a part has no address, or a cycle
        return None
    written = file.getvalue()
    # A chapter's own class is known only by its name, and a random generator must move on.
    is_known = b"__main__" not in written and b"numpy.random" not in written
    return sha256(written).hexdigest() if is_known else None


def share_plans() -> None:
    """Make the slow steps of this process use the run's folder, if it has one."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        for owner, name in [*((kind, "plan") for kind in SLOW), *SLOW_STEPS]:
            setattr(owner, name, shared(getattr(owner, name), Path(folder)))
