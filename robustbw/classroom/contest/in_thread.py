"""Run a strategy object in a thread: a class from a notebook cannot go to another process."""

import ctypes
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic

from robustbw.classroom.contest.attempt import Question, Reply, serve, silenced
from robustbw.classroom.contest.referee import Outcome, Referee, Round, too_slow

_SECONDS_TO_STOP = 1


def run_object(
    entry: object, rounds: Sequence[Round], time_limit: float, own_work: bool
) -> Outcome:
    """Return the outcome of a strategy object."""
    questions, replies = SimpleQueue[Question | None](), SimpleQueue[Reply]()
    deadline = monotonic() + time_limit

    def exchange(question: Question) -> Reply:
        # A copy, so that an entry that changes its input cannot change anyone's score.
        questions.put(deepcopy(question))
        try:
            return replies.get(timeout=max(deadline - monotonic(), 0))
        except Empty:
            return too_slow(time_limit)

    with silenced() as output, _ordinary_exit():
        arguments = lambda: entry, own_work, output, questions.get, replies.put
        thread = Thread(target=serve, args=arguments, daemon=True)
        thread.start()
        try:
            return Referee(exchange, own_work).judge(rounds)
        finally:
            questions.put(None)
            thread.join(_SECONDS_TO_STOP / 10)
            if thread.is_alive():
                _stop(thread)


def _stop(thread: Thread) -> None:
    """Raise SystemExit in the thread. One that is blocked gets it on waking, so we do not wait."""
    identity = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(SystemExit))
    thread.join(_SECONDS_TO_STOP)


@contextmanager
def _ordinary_exit() -> Iterator[None]:
    """A notebook's own `exit` and `quit` raise nothing that we could catch: they end the kernel."""
    notebook = vars(sys.modules["__main__"])
    originals = {name: notebook[name] for name in notebook.keys() & {"exit", "quit"}}
    notebook.update(dict.fromkeys(originals, sys.exit))
    try:
        yield
    finally:
        notebook.update(originals)
