"""Run an entry in a process of its own, and put its policies through the unseen weeks.

The weeks and the seed stay here. A policy is told each period's demand only once it has fixed that
period's level, and only its levels count. The exception is a `Contract`, which has its own prices.
"""

import io
import json
import os
import pickle
import shutil
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from tempfile import TemporaryDirectory
from threading import Timer
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from robustbw._checks import Array, amounts
from robustbw.classroom.contest.entry import EntryError
from robustbw.classroom.sandbox import Sandbox
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Usage, play

# Thousands of times any demand. Without a limit, one plan's cost could be too large to rank.
_HIGHEST_LEVEL = 1e7
_LIBRARIES = {"robustbw", *sys.stdlib_module_names}


class Round(NamedTuple):
    """One problem instance, and the weeks on which its policies are scored."""

    scenarios: Scenarios
    tariff: Tariff
    unseen: Scenarios


def run_entry(
    entry: object, rounds: Sequence[Round], time_limit: float, own_work: bool, sandbox: Sandbox
) -> tuple[list[Usage], str]:
    """Return what an entry did in each round, and any message. Raise EntryError if it fails."""
    program = f"from {EntryError.__module__} import main; main({float(time_limit)}, {own_work})"
    with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary).resolve()
        source: Path | bytes
        try:
            if isinstance(entry, Path):
                source, search_path = shutil.copyfile(entry, folder / "entry.py"), []
            else:  # it may need the modules and the files that its notebook can reach
                sandbox, folder = Sandbox(enabled=False), Path.cwd()
                source, search_path = _pickled(entry), sys.path
        except (OSError, TypeError, pickle.PicklingError) as error:
            raise EntryError(f"it cannot be copied to a process of its own: {error}") from None
        command, deadline = sandbox.command(program, folder), monotonic() + time_limit
        process = Popen(
            command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, cwd=folder, start_new_session=True
        )
        policy, timer = _RemotePolicy(process, own_work), Timer(time_limit, _kill, [process])
        try:
            timer.start()
            policy.request("load", source, search_path)
            # Each round draws a provider's refusals by its own number.
            return [policy.play(*one, seed) for seed, one in enumerate(rounds)], policy.message
        except EOFError:
            status = process.wait()
            if monotonic() >= deadline:
                raise EntryError(f"it did not finish within {time_limit:g} s") from None
            raise EntryError(f"it exited or crashed before it finished (status {status})") from None
        except (ValueError, TypeError, LookupError, RecursionError) as error:
            raise EntryError(f"the plan is invalid: {error}") from None
        finally:
            timer.cancel()
            _kill(process)
            with suppress(OSError), process:  # close the pipes
                pass


class _RemotePolicy:
    """Stands in for the policy in an entry's process."""

    def __init__(self, process: Popen[bytes], own_work: bool) -> None:
        self._process, self._own_work, self.message = process, own_work, ""

    def play(self, scenarios: Scenarios, tariff: Tariff, unseen: Scenarios, seed: int) -> Usage:
        found = self.request("plan", scenarios, tariff)
        if "levels" in found:
            if (periods := len(found["levels"])) != scenarios.periods:
                raise EntryError(f"the plan has {periods} periods; it needs {scenarios.periods}")
            return play(Plan(_within_limit(found["levels"]), tariff), unseen, tariff)
        if "extra" not in found:
            return play(self, unseen, tariff)
        self.message = f"it has {found['extra']}, at prices that the entry itself sets"
        if self._own_work:
            raise EntryError(self.message)
        parts = self.request("usage", unseen, tariff, seed)
        return Usage(self, (), *(amounts("usage", part, 1, 2) for part in parts))

    def next_levels(self, seen: Array, held: Array) -> Any:
        return _within_limit(self.request("next_levels", seen, held))

    def request(self, *method_and_arguments: object) -> Any:
        assert self._process.stdin and self._process.stdout
        with suppress(OSError):  # if the process has gone, the missing reply will show it
            self._process.stdin.write(pickle.dumps(method_and_arguments))
            self._process.stdin.flush()
        if not (line := self._process.stdout.readline()):
            raise EOFError
        reply = json.loads(line)
        if "error" in reply:
            raise EntryError(reply["error"])
        if reply["printed"] and not self.message:
            self.message = "it printed, and the output was discarded"
        return reply["result"]


def _within_limit(levels: list[float]) -> list[float]:
    if (highest := np.max(levels, initial=0)) > _HIGHEST_LEVEL:
        raise EntryError(f"the plan reserves {highest:g}; the limit is {_HIGHEST_LEVEL:g}")
    return levels


def _pickled(strategy: object) -> bytes:
    """Unlike pickle, cloudpickle takes along a class that was written in a notebook."""
    import cloudpickle  # type: ignore[import-untyped]

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> Any:
            if type(value).__name__.endswith("ExitAutocall"):  # IPython's exit holds its kernel
                return getattr, (sys, "exit")
            # Nor can the other process always import a module of the user's, as it was loaded here.
            name = getattr(value, "__module__", None) or ""
            file = getattr(sys.modules.get(name), "__file__", None) or ""
            is_library = "-packages" in file or name.partition(".")[0] in _LIBRARIES
            if file.endswith(".py") and not is_library:
                cloudpickle.register_pickle_by_value(sys.modules[name])
            return super().reducer_override(value)

    Pickler(file := io.BytesIO()).dump(strategy)
    return file.getvalue()


def _kill(process: Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(OSError):  # the group takes in any workers that the entry started
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
