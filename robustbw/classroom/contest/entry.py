"""The program in an entry's own process: load the strategy, and serve the runner's requests.

Requests arrive pickled. Replies are lines of JSON, so nothing of the entry's runs outside. Each
has a "result" and says whether the entry has "printed", or else it has an "error".
"""

import io
import json
import os
import pickle
import signal
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from robustbw._checks import Array
from robustbw.classroom.contest.own_work import trace_package_calls
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Contract, ask, is_policy, play
from robustbw.strategies.protocol import check_strategy


class EntryError(Exception):
    """The entry breaks a rule of the tournament. The text says which."""


class _Entry:
    """Each method serves one kind of request."""

    def load(self, source: Path | bytes, search_path: list[str]) -> None:
        sys.path[:0] = search_path
        if isinstance(source, bytes):
            self._strategy = pickle.loads(source)
        else:
            module = sys.modules["entry"] = ModuleType("entry")
            module.__file__ = str(source)
            exec(compile(source.read_bytes(), source, "exec"), vars(module))
            if not hasattr(module, "strategy"):
                raise EntryError("the file defines no strategy; end it with strategy = YourClass()")
            self._strategy = module.strategy
        try:
            check_strategy(self._strategy, "it")
        except ValueError as error:
            raise EntryError(error) from None

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> dict[str, Any]:
        self._policy = policy = self._strategy.plan(scenarios, tariff)
        if not is_policy(policy):
            kind = type(policy).__name__
            raise EntryError(f"plan returned {kind}; return rb.Plan(levels, tariff)")
        if isinstance(policy, Plan):
            return {"levels": [float(level) for level in policy.levels]}
        return {"extra": policy.extra} if isinstance(policy, Contract) else {}

    def next_levels(self, seen: Array, held: Array) -> Any:
        return ask(self._policy, seen, held).tolist()

    def usage(self, weeks: Scenarios, tariff: Tariff, seed: int) -> list[Any]:
        usage = play(self._policy, weeks, tariff, seed)
        return [part.tolist() for part in (usage.fixed_cost, usage.variable_cost, usage.shortfall)]


class _Discarded(io.TextIOWrapper):
    """Output that goes nowhere, so that printing in an endless loop cannot fill the memory."""

    used = False

    def write(self, text: str) -> int:
        self.used = self.used or bool(text)
        return len(text)


def main(time_limit: float, own_work: bool) -> None:
    """Serve the requests on standard input, until the entry fails or is killed."""
    if sys.platform != "win32":  # if the tournament is killed, nothing else ends an endless loop
        signal.alarm(int(time_limit) + 5)
    # Move the pipes out of the way of whatever the entry reads or prints.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    sys.stdout = sys.stderr = output = _Discarded(sys.stdout.buffer)
    entry, borrowed = _Entry(), trace_package_calls() if own_work else []
    reply: dict[str, Any] = {}
    while "error" not in reply:
        method, *arguments = pickle.load(requests)
        try:
            reply = {"result": getattr(entry, method)(*arguments), "printed": output.used}
        except BaseException as error:
            reply = {"error": _describe(error, "loading it" if method == "load" else method)}
        if borrowed:
            reply = {"error": f"it ran {borrowed[0]}; of the package's solvers, use only rb.solve"}
        print(json.dumps(reply), file=replies, flush=True)


def _describe(error: BaseException, stage: str) -> str:
    if isinstance(error, EntryError):
        return str(error)
    if isinstance(error, SyntaxError):
        return f"{stage} raised {type(error).__name__} at line {error.lineno}: {error.msg}"
    # Name the last line that ran in the entry's file, which is the first file outside ours.
    lines = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__package__") not in (__package__, "robustbw")
    ]
    own = [line for file, line in lines if file == lines[0][0]]
    where = f" at line {own[-1]}" if own else ""
    if isinstance(error, SystemExit):
        return f"{stage} called exit{where}"
    return f"{stage} raised {type(error).__name__}{where}: {error}".removesuffix(": ")
