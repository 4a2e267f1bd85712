"""Call `check` where no student's code has run.

The judge runs only the instructor's locked cells, so its `check` and its given numbers are the
real ones. All that it takes from a student is the answer, as JSON. A function stays in the
student's kernel, and is called from here.
"""

import ast
import json
import pickle
import re
from collections.abc import Callable, Iterable
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from nbgrader.utils import is_grade, is_solution

from robustbw.classroom.marking import kernel_extension
from robustbw.classroom.marking.cells import Released, name_of

Evaluate = Callable[[str], str]  # runs code in the student's kernel, and returns its string

# An older course or worksheet may call something that this release of the package lacks.
_REMOVED = re.compile(
    r"(ImportError|ModuleNotFoundError|AttributeError): .*'robustbw[.']"
    r"|ValueError: there is no exercise"
)


class NoAnswer(BaseException):
    """The kernel gave no answer. It is no Exception, or `check` would catch it and call again."""


class Test(NamedTuple):
    """A test cell's strict calls of `check`, and the names that the cells above it define."""

    calls: list[ast.Call]
    names: dict[str, Any]
    only_checks: bool

    def failure(self, evaluate: Evaluate) -> BaseException | None:
        """Return what is wrong with the answer in a kernel, or None if it is right."""
        try:
            for call in self.calls:
                name, answer, *given = call.args
                names = {**self.names, "_answer": _fetch(ast.unparse(answer), evaluate)}
                ours = ast.Call(call.func, [name, ast.Name("_answer"), *given], call.keywords)
                _run(ours, names)
        except (AssertionError, NoAnswer) as error:
            return error
        except Exception as error:
            return NoAnswer(described(type(error).__name__, str(error)))
        return None


class Judge:
    """The tests of one notebook. Making it runs the locked cells, in the instructor's `folder`.

    Attributes:
        tests: Those that call `check`, by the name of their cell.
        errors: What the locked cells raise even here, which is no student's fault.

    Raises:
        ValueError: The set-up needs a library or a file that this computer lacks.
    """

    def __init__(self, released: Released, folder: Path) -> None:
        self.tests: dict[str, Test] = {}
        self.errors: set[str] = set()
        self._causes: dict[str, str] = {}  # for each NameError that those errors lead to
        names = {"__name__": "__main__"}
        for cell in released.notebook.cells:
            if cell.cell_type != "code" or is_solution(cell):
                continue
            name = name_of(cell)
            tree = _parsed(released.with_tests.get(name, cell.source))
            if is_grade(cell):
                self._add_test(name, tree.body, dict(names))
            elif name != "install":  # it would run pip
                with chdir(folder):
                    for statement in kernel_extension.split_imports(tree):
                        self._set_up(name, statement, names)

    def broken_by(self, errors: Iterable[str]) -> str:
        """Return the fault of the assignment that is behind one of these errors, or ""."""
        causes = (error if _REMOVED.match(error) else self._causes.get(error) for error in errors)
        return re.split(r";| \(", next(filter(None, causes), ""))[0]  # without advice or a path

    def _set_up(self, cell: str, statement: ast.stmt, names: dict[str, Any]) -> None:
        try:
            _run(statement, names)
        except Exception as failure:
            self.errors.add(error := described(type(failure).__name__, str(failure)))
            lacking = isinstance(failure, ImportError | OSError) and not _REMOVED.match(error)
            if lacking and cell.startswith("setup-"):
                raise ValueError(
                    f"the assignment's cell {cell} fails here, so nothing has been marked: {error}"
                ) from None
            for name in compile(ast.unparse(statement), cell, "exec").co_names:
                if name not in names:
                    symptom = f"NameError: name {name!r} is not defined"
                    self._causes[symptom] = self._causes.get(error, error)

    def _add_test(self, cell: str, statements: list[ast.stmt], names: dict[str, Any]) -> None:
        checks = []
        for statement in statements:
            match statement:
                case ast.Expr(ast.Call(ast.Name("check"), [_, _, *_]) as call):
                    checks.append(call)
        if strict := [call for call in checks if any(one.arg == "strict" for one in call.keywords)]:
            self.tests[cell] = Test(strict, names, only_checks=len(checks) == len(statements))


def described(kind: str, message: str) -> str:
    """Return an error's name and the first line of its message."""
    return ": ".join([kind, *message.strip().splitlines()[:1]])


def _fetch(expression: str, evaluate: Evaluate, arguments: tuple[Any, ...] | None = None) -> Any:
    there = f"__import__('importlib').import_module({kernel_extension.__name__!r})"
    reply = evaluate(f"{there}.serialise({expression}, {pickle.dumps(arguments)!r})")
    try:
        is_function, value = json.loads(reply)
    except (ValueError, TypeError):
        raise NoAnswer("the answer could not be read") from None
    return (lambda *arguments: _fetch(expression, evaluate, arguments)) if is_function else value


def _parsed(source: str) -> ast.Module:
    """Parse a cell. Lines such as %pip install are for a notebook, and are passed over."""
    try:
        return ast.parse(source)
    except SyntaxError:
        return ast.parse(re.sub(r"(?m)^([ \t]*)[%!].*", r"\1pass", source))


def _run(code: ast.AST, names: dict[str, Any]) -> None:
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        exec(ast.unparse(code), names)
