"""Replace the parts of Python that a browser lacks: a keyboard, processes, threads, a deep stack.

Each is a public name, which is given another value.
"""

import builtins
import concurrent.futures
import functools
import os
import runpy
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any


class OneAtATime(concurrent.futures.Executor):
    """A pool of no processes. It does each piece of work when its result is asked for."""

    def __init__(self, max_workers: int | None = None) -> None:
        pass

    def map(self, fn: Callable[..., Any], *lists: Iterable[Any], **_: Any) -> Iterator[Any]:
        return map(fn, *lists)

    def submit(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError("on this page a pool can only map; use the notebook")


def _no_input(_prompt: object = "") -> str:
    raise OSError("input() cannot ask for anything on this page. Give the value in your code.")


def install() -> None:
    """Put them in place. The worker calls this once."""
    # The usual exit() would close the standard input, which later runs still need.
    vars(builtins).update(input=_no_input, exit=sys.exit, quit=sys.exit)
    vars(concurrent.futures)["ProcessPoolExecutor"] = OneAtATime
    os.environ["TQDM_BAR_FORMAT"] = "{n} of {total}, with {remaining} to go"
    warnings.filterwarnings("ignore", "tqdm:disabling monitor")  # which would be a thread
    # A warning would name the line of integers.py that called NumPy, and not the reader's own.
    vars(warnings)["formatwarning"] = lambda text, kind, *_, **__: f"{kind.__name__}: {text}\n"
    # Each call from C back into Python takes room on the browser's small stack, and calls within
    # Python take none. functools has its caches in both, and uses Python's if C's are not there.
    in_c, sys.modules["_functools"] = sys.modules["_functools"], None  # type: ignore[assignment]
    in_python = runpy.run_module("functools")
    sys.modules["_functools"] = in_c
    vars(functools).update(cache=in_python["cache"], lru_cache=in_python["lru_cache"])
    sys.setrecursionlimit(3000)  # as in a notebook


def install_in_pyomo() -> None:
    """The worker calls this before any code imports Pyomo."""
    # If a progress bar has imported multiprocessing, Pyomo asks that for a lock.
    vars(import_module("multiprocessing"))["Lock"] = threading.Lock
    # Pyomo would catch a solver's log in a thread.
    tee: Any = import_module("pyomo.common.tee")
    tee.OVERRIDE_CAPTURE_OUTPUT = tee.CaptureOutputMode.DISABLE
