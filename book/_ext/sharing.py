"""Let the chapters of one run share the plans that take longest to make.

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

import numpy as np

import robustbw as rb
from robustbw import extensions

FOLDER_VARIABLE = "ROBUSTBW_SHARED_PLANS"
SLOW: list[Any] = [rb.CC, rb.RER, rb.CVaR, rb.Budgeted, rb.MinMaxRegret, rb.TopUpRecourse]
SLOW += [extensions.Bucket, extensions.OnDemand, extensions.Tree, extensions.TwoProviders]
FEW_VALUES = 2_000  # of demand: a smaller problem is solved sooner than a file is read


def shared(plan: Callable[..., Any], folder: Path) -> Callable[..., Any]:
    """Return a strategy's method `plan`, made to leave its results in the folder."""

    @wraps(plan)
    def look_first(strategy: Any, scenarios: Any, tariff: Any) -> Any:
        if np.size(getattr(scenarios, "demand", [])) < FEW_VALUES:
            return plan(strategy, scenarios, tariff)
        path = folder / sha256(pickle.dumps((strategy, scenarios, tariff))).hexdigest()
        if path.exists():
            return pickle.loads(path.read_bytes())
        policy, draft = plan(strategy, scenarios, tariff), path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(policy))
        draft.replace(path)  # so that no other kernel reads half a file
        return policy

    return look_first


def share_plans() -> None:
    """Make the slow strategies of this process use the run's folder, if it has one."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        for kind in SLOW:
            kind.plan = shared(kind.plan, Path(folder))
