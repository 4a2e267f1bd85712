"""The entry's side: answer the referee, and turn whatever goes wrong into a message."""

import io
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from typing import Any

from robustbw._checks import Array
from robustbw.classroom.contest.own_work import watched
from robustbw.model import Plan, Scenarios, Tariff
from robustbw.policy import Contract, ask, is_policy, play
from robustbw.strategies.protocol import check_strategy

Question = tuple[Any, ...]  # the name of a method of `_Entry`, and its arguments
Reply = dict[str, Any]  # an "answer" in plain numbers and whether it has "printed", or an "error"


class EntryError(Exception):
    """The entry breaks a rule of the tournament. The text says which."""


class _Entry:
    def __init__(self, strategy: Any) -> None:
        try:
            check_strategy(strategy, "it")
        except ValueError as error:
            raise EntryError(error) from None
        self._strategy = strategy

    def plan(self, scenarios: Scenarios, tariff: Tariff) -> dict[str, Any]:
        self._policy = policy = self._strategy.plan(scenarios, tariff)
        if not is_policy(policy):
            kind = type(policy).__name__
            raise EntryError(f"plan returned {kind}; return rb.Plan(levels, tariff)")
        if isinstance(policy, Plan):
            return {"levels": [float(level) for level in policy.levels]}
        return {"extra": policy._extra} if isinstance(policy, Contract) else {}

    def next_levels(self, seen: Array, held: Array) -> Any:
        return ask(self._policy, seen, held).tolist()

    def usage(self, weeks: Scenarios, tariff: Tariff, seed: int) -> list[Any]:
        usage = play(self._policy, weeks, tariff, seed)
        return [part.tolist() for part in (usage.fixed_cost, usage.variable_cost, usage.shortfall)]


def serve(
    load: Callable[[], Any],
    own_work: bool,
    output: "Discarded",
    receive: Callable[[], Question | None],
    send: Callable[[Reply], object],
) -> None:
    """Load a strategy, and answer until there is no more to ask or it fails. This never raises."""
    stage, message = "loading it", ""
    with watched() if own_work else nullcontext(list[str]()) as borrowed:
        try:
            entry = _Entry(load())
            while not borrowed and (question := receive()):
                stage, *arguments = question
                answer = getattr(entry, stage)(*arguments)
                if not borrowed:
                    send({"answer": answer, "printed": output.used})
        except EntryError as error:
            message = str(error)
        except SystemExit as error:
            message = f"{stage} called exit{_where(error)}"
        except BaseException as error:
            message = f"{stage} raised {_describe(error)}"
    if borrowed:
        message = f"it ran {borrowed[0]}; of the package's solvers, use only rb.solve"
    send({"error": message})


def _describe(error: BaseException) -> str:
    kind = type(error).__name__
    if isinstance(error, SyntaxError):
        return f"{kind} at line {error.lineno}: {error.msg}"
    try:
        text = str(error)
    except Exception:  # the exception's class may be the entry's own, and broken too
        text = ""
    return f"{kind}{_where(error)}: {text}".removesuffix(": ")


def _where(error: BaseException) -> str:
    """Name the last line that ran in the entry's file, which is the first file outside ours."""
    lines = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__package__") not in (__package__, "robustbw")
    ]
    own = [line for file, line in lines if file == lines[0][0]]
    return f" at line {own[-1]}" if own else ""


class Discarded(io.RawIOBase):
    """Output that goes nowhere, so that printing in an endless loop cannot fill the memory."""

    used = False

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.used = self.used or len(data) > 0
        return len(data)


@contextmanager
def silenced() -> Iterator[Discarded]:
    """Discard whatever is printed."""
    output = Discarded()
    stream = io.TextIOWrapper(output, "utf-8", errors="replace", write_through=True)  # type: ignore[type-var]
    with redirect_stdout(stream), redirect_stderr(stream):
        yield output
