"""Run a notebook in the sandbox, let the judge decide each test, and say what cost points."""

import ast
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL
from tempfile import TemporaryDirectory
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4
from nbgrader.preprocessors import Execute
from nbgrader.utils import is_grade, is_solution, setenv
from traitlets import Integer

from robustbw.classroom.marking import kernel_extension
from robustbw.classroom.marking.cells import is_filled_in, name_of
from robustbw.classroom.marking.judge import Judge, NoAnswer, Test, described
from robustbw.classroom.sandbox import Sandbox

_MOST_OUTPUT = 2_000_000  # characters that are kept of what one cell prints and displays
# The student's own modules can be imported, but cannot hide a library.
_KERNEL = "sys.path.append(''); from ipykernel import kernelapp; kernelapp.launch_new_instance()"
_OTHER_NUMBERS = "the student's worksheet has other numbers than the assignment"


class _LostKernel(BaseException):
    """A cell has ended the kernel, or will not give it back. `check` would catch an Exception."""


class JudgedExecute(Execute):
    """nbgrader's step that runs the cells. It gives points to a test whose output has no error."""

    # nbclient's 4 s would give up on a sound cell when the computer is busy.
    iopub_timeout = Integer(15).tag(config=True)

    def __init__(self, judge: Judge, sandbox: Sandbox, **options: Any) -> None:
        super().__init__(shutdown_kernel="immediate", store_widget_state=False, **options)
        self._judge, self._sandbox = judge, sandbox
        self._left_out: dict[int, str] = {}  # why, by the index of the cell
        self._causes: dict[int, str] = {}  # why a test failed, where the answer is not just wrong

    def run(self, notebook: NotebookNode, files: Path) -> None:
        """Run a notebook beside some files. If a cell loses the kernel, start again without it."""
        while True:
            # The kernel gets a copy, so that it can leave no link for the marker to write through.
            with TemporaryDirectory(ignore_cleanup_errors=True) as folder, suppress(_LostKernel):
                self._folder, self._causes = Path(folder).resolve(), {}
                ignore = shutil.ignore_patterns("*.ipynb")
                work = shutil.copytree(files, self._folder / "work", ignore=ignore)
                with setenv(NBGRADER_EXECUTION="autograde"):
                    self.preprocess(notebook, {"metadata": {"path": str(work)}})
                return

    def start_new_kernel(self, **options: Any) -> None:
        """Start it in the sandbox, where it can be reached only through sockets in its folder."""
        manager, spec = self.km, self.km.kernel_spec
        manager.connection_file = str(self._folder / "kernel.json")
        arguments = ["-f", manager.connection_file, "--ext", kernel_extension.__name__]
        spec.argv = [*self._sandbox.command(_KERNEL, self._folder), *arguments]
        if sys.platform != "win32":
            manager.transport, manager.ip = "ipc", str(self._folder / "kernel")
            spec.interrupt_mode = "message"  # a signal would end bubblewrap itself
        super().start_new_kernel(stdout=DEVNULL, stderr=DEVNULL, **options)

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        """Run one cell."""
        if why := self._left_out.get(index):
            cell.outputs = [_error("LeftOut", f"This cell {why}, so it was left out.")]
        elif name_of(cell) != "install":  # pip can reach nothing from the sandbox
            self._execute(cell, index, store_history=True)
            test = self._judge.tests.get(name_of(cell))
            if test and "CellTimeoutError" not in _errors(cell):
                self._decide(cell, test, index)
        return cell, resources

    def output(self, outputs: Any, message: Any, *rest: Any) -> Any:
        """Drop what a cell goes on printing, or an endless loop would fill the memory."""
        if message["msg_type"] in {"stream", "display_data"}:
            if self._room < 0:
                return None
            self._room -= len(str(message["content"]))
        return super().output(outputs, message, *rest)

    def review(self, other_numbers: set[str]) -> tuple[list[str], dict[str, str]]:
        """Return notes on the run, and why each test that could give no fair mark could not."""
        notes, by_hand = [], {}
        deferred: list[str] = []  # errors that matter only if a later test fails
        attempt: list[NotebookNode] = []  # the student's own cells in this exercise
        for index, cell in enumerate(self.nb.cells):
            name, errors = name_of(cell), _errors(cell)
            opening = cell.source.strip().partition("\n")[0][:40]
            which = f"the cell {name}" if name else f"the added cell {opening!r}"
            is_own = is_filled_in(cell) or (not name and cell.cell_type == "code")
            attempt += [cell] if is_own else []
            if why := self._left_out.get(index):
                notes.append(f"{which} {why}; the rest was marked without it")
            elif "CellTimeoutError" in errors:
                notes.append(f"{which} was stopped after {self.timeout} s")
            elif errors and is_grade(cell) and not is_solution(cell):
                crashes = [error for error in errors if not error.startswith("AssertionError")]
                causes = [self._causes[index]] if index in self._causes else crashes
                seen = [*causes, *crashes, *(error for one in attempt for error in _errors(one))]
                unfair = _OTHER_NUMBERS if name in other_numbers else self._judge.broken_by(seen)
                if attempt and unfair:
                    by_hand[name] = unfair
                else:
                    notes += deferred
                    notes += [f"{name} earns nothing: {causes[0]}"] if attempt and causes else []
                    deferred = []
            elif is_own or not is_solution(cell):
                errors = [error for error in errors if is_own or error not in self._judge.errors]
                urgent = is_solution(cell) or name.startswith("setup-")
                (notes if urgent else deferred).extend(f"{which} raised {one}" for one in errors)
            if is_grade(cell):
                if attempt and name in other_numbers and name not in by_hand:
                    notes.append(f"{name}: {_OTHER_NUMBERS}")
                attempt = []
        return notes, by_hand

    def _execute(self, cell: NotebookNode, index: int, *, store_history: bool) -> None:
        self._room = _MOST_OUTPUT
        try:
            self.execute_cell(cell, index, store_history=store_history)
        except (DeadKernelError, CellTimeoutError) as error:
            dead = isinstance(error, DeadKernelError)
            self._left_out[index] = "ended Python" if dead else "could not be stopped"
            raise _LostKernel from None

    def _decide(self, cell: NotebookNode, test: Test, index: int) -> None:
        failure = test.failure(lambda code: self._evaluate(code, index))
        if failure is None:
            # A student may have used the name of `check`, or of a given number, for their own ends.
            if test.only_checks:
                cell.outputs = [v4.new_output("stream", text="✓ Correct.\n")]
            return
        cause = "" if isinstance(failure, AssertionError) else str(failure)
        if not _errors(cell):
            cell.outputs = [_error("AssertionError", str(failure) or "The answer is not right.")]
            doubt = "was check or a given number replaced?"
            cause = cause or f"it passes only inside the student's notebook; {doubt}"
        # nbgrader would take a result that comes before the error as the points to give.
        cell.outputs = [one for one in cell.outputs if one.output_type != "execute_result"]
        self._causes |= {index: cause} if cause else {}

    def _evaluate(self, code: str, index: int) -> str:
        """Run code in the kernel without a trace in the notebook, and return its string."""
        cell, request = self.nb.cells[index], v4.new_code_cell(code)
        try:
            self._execute(request, index, store_history=False)
        finally:
            self.nb.cells[index] = cell
        if errors := _errors(request):
            raise NoAnswer(errors[0])
        for output in request.outputs:
            if output.output_type == "execute_result":
                return str(ast.literal_eval(output.data["text/plain"]))
        raise NoAnswer("the answer could not be read")


def _errors(cell: NotebookNode) -> list[str]:
    errors = [one for one in cell.get("outputs", []) if one.output_type == "error"]
    return list(dict.fromkeys(described(error.ename, error.evalue) for error in errors))


def _error(name: str, text: str) -> Any:
    return v4.new_output("error", ename=name, evalue=text, traceback=[text])
