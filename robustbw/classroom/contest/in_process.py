"""Run a student's file in a process of its own, which can crash or be stopped without harm.

It is sent the referee's questions, but never the seed, and it answers in plain numbers. This module
is also the program that it runs.
"""

import json
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer
from time import monotonic
from types import ModuleType

from robustbw.classroom.contest.attempt import EntryError, Question, Reply, serve, silenced
from robustbw.classroom.contest.referee import Outcome, Referee, Round, too_slow

_SECONDS_OF_GRACE = 5


def run_file(path: Path, rounds: Sequence[Round], time_limit: float, own_work: bool) -> Outcome:
    """Return the outcome of the strategy in a file."""

    def exchange(question: Question) -> Reply:
        assert process.stdin and process.stdout
        with suppress(OSError):  # it may have failed and gone, but its reason is still to be read
            process.stdin.write(pickle.dumps(question))
            process.stdin.flush()
        with suppress(ValueError):
            return dict(json.loads(process.stdout.readline()))
        status = process.wait()
        if monotonic() >= deadline:
            return too_slow(time_limit)
        return {"error": f"it exited or crashed before it finished (status {status})"}

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        deadline = monotonic() + time_limit
        process = _start(folder, path.absolute(), time_limit, own_work)
        timer = Timer(time_limit, _stop, [process])
        try:
            timer.start()
            return Referee(exchange, own_work).judge(rounds)
        finally:
            timer.cancel()
            _stop(process)
            with suppress(OSError), process:  # close the pipes
                pass


def _start(folder: str, *arguments: object) -> subprocess.Popen[bytes]:
    # The process works in the temporary folder, so tell it where this copy of the package is.
    package_root = str(Path(__file__).resolve().parents[3])
    program = f"import sys; sys.path.append({package_root!a}); from {__name__} import main; main()"
    return subprocess.Popen(
        [sys.executable, "-c", program, *map(str, arguments)],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # a process group of its own; Windows ignores this
    )


def _stop(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(OSError):  # the group takes in any workers that the entry started
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def main() -> None:
    """Run the file named on the command line, and answer the questions on standard input."""
    path, time_limit, own_work = sys.argv[1:]
    del sys.argv[1:]
    if sys.platform != "win32":  # if the tournament is killed, nothing else ends an endless loop
        signal.alarm(int(float(time_limit)) + _SECONDS_OF_GRACE)
    # Move the pipes out of the way of whatever the entry reads or prints.
    questions, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    with silenced() as output:
        serve(
            lambda: _load(Path(path)),
            own_work == "True",
            output,
            receive=lambda: pickle.load(questions),
            send=lambda reply: print(json.dumps(reply), file=replies, flush=True),
        )
    os._exit(0)  # an ordinary exit would wait for any threads that the entry left running


def _load(path: Path) -> object:
    # Not under the file's own name: a student's random.py must not stand in for the real one.
    module = sys.modules["entry"] = ModuleType("entry")
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    if not hasattr(module, "strategy"):
        raise EntryError("the file defines no strategy; end it with strategy = YourClass()")
    return module.strategy
