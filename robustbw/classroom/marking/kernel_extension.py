"""The IPython extension in the kernel that runs a student's notebook.

It keeps a slip in a cell from costing the rest of it, and sends answers out as JSON.
"""

import ast
import builtins
import json
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import numpy as np

from robustbw.model import Plan

_MOST_INPUTS = 20  # calls of input in one cell, before it is taken for a loop that keeps on asking


class EndlessInput(KeyboardInterrupt):
    """Ends a loop that asks for input again after every error."""


def split_imports(cell: ast.Module) -> Iterator[ast.stmt]:
    """Yield the statements, with one for each imported name, so that a missing name fails alone."""
    for statement in cell.body:
        if isinstance(statement, ast.ImportFrom):
            for name in statement.names:
                alone = ast.ImportFrom(statement.module, [name], statement.level)
                yield ast.copy_location(alone, statement)
        else:
            yield statement


class _Lenient(ast.NodeTransformer):
    def visit_Module(self, cell: ast.Module) -> ast.Module:
        """Let each statement fail alone. The last stays as it is, so that its value is shown."""
        self.generic_visit(cell)
        cell.body = list(split_imports(cell))
        for place, statement in enumerate(cell.body[:-1]):
            if getattr(statement, "module", "") != "__future__":
                alone = ast.withitem(ast.Call(ast.Name("_carrying_on", ast.Load()), [], []))
                cell.body[place] = ast.copy_location(ast.With([alone], [statement]), statement)
        return cell

    def visit_Try(self, block: ast.Try) -> ast.Try:
        """A bare `except:` in a loop would swallow every attempt to stop it."""
        self.generic_visit(block)
        if any(handler.type is None for handler in block.handlers):
            stop = ast.Name("KeyboardInterrupt", ast.Load())
            block.handlers.insert(0, ast.ExceptHandler(stop, None, [ast.Raise()]))
        return block


def load_ipython_extension(shell: Any) -> None:
    """Change how an IPython shell runs cells."""
    calls = count()

    def new_cell() -> None:
        nonlocal calls
        calls = count()

    def ask(*_: Any, **__: Any) -> str:
        error = EOFError if next(calls) < _MOST_INPUTS else EndlessInput
        raise error("input() gets no answer during marking")

    @contextmanager
    def carrying_on() -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit, EndlessInput):
            kind, error, here = sys.exc_info()
            shell.showtraceback((kind, error, here and here.tb_next))  # from the student's line

    vars(builtins)["_carrying_on"] = carrying_on
    shell.ast_transformers.append(_Lenient())
    shell.events.register("pre_execute", new_cell)
    shell.kernel.raw_input = shell.kernel.getpass = ask
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)  # a notebook's own would end the kernel


def serialise(answer: Any, pickled_arguments: bytes) -> str:
    """Say whether an answer is a function, and give its value or its result for some arguments."""
    arguments = pickle.loads(pickled_arguments)
    if arguments is None and callable(answer):
        return json.dumps([True, None])
    value = answer if arguments is None else answer(*arguments)
    return json.dumps([False, value], default=_as_lists)


def _as_lists(value: Any) -> Any:
    numbers = np.asarray(value.levels if isinstance(value, Plan) else value)
    if numbers.dtype.kind not in "biuf":
        raise TypeError(f"{type(value).__name__} is neither a number nor a list of numbers")
    return numbers.tolist()
