"""Run a reader's version of a cell, or their answer to an exercise.

Each run starts with no names, and first runs the cells that it needs. So a result depends only on
the code that the page shows, and never on what was run before.
"""

import ast
import json
import linecache
import re
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from typing import Any, NamedTuple

from robustbw.teaching import check, listing, web
from robustbw.teaching.checks.errors import BOOKS_CODE, explain
from robustbw_page import integers
from robustbw_page.needs import Names, names_in, needed
from robustbw_page.screen import Aside, Screen, Send

YOURS = "your code"  # web/page/output.js looks for this name in a traceback
YOURS_ABOVE = "a cell above, which you changed"
ABSENT = "This page has NumPy, Pyomo and robustbw. For any other library, use the notebook."
REDRAWN = "This was drawn from your code. The text below still speaks of the book's numbers."
NOT_REDRAWN = (
    "Your code ran. What follows is still the book's, since it was made for data of another "
    "shape. To see your own values, print them."
)
NOT_GIVEN = (
    "An exercise starts from the chapter's imports and its own numbers, as its worksheet does. "
    "Copy anything else that it needs into your answer."
)
IN_AN_EXERCISE = "{} belongs to an exercise, and no other code sees that. Copy it here to use it."
MAGIC = (
    "A line that begins with % or ! works only in a notebook, so take that part out. To time "
    "some code, call time.perf_counter() before it and after it."
)


class Step(NamedTuple):
    """A cell. `why_not` is empty if a browser can run it."""

    source: str
    names: Names
    file: str = BOOKS_CODE
    why_not: str = ""


class Job:
    """One press of Run, from the chapter that ``robustbw_site/live.py`` wrote.

    Args:
        chapter: The chapter's cells and exercises, as JSON.
        key: The cell or the exercise to run.
        edits: The reader's code by key, as JSON. It has an entry for `key`.
    """

    def __init__(self, chapter: str, key: str, edits: str) -> None:
        book, theirs = json.loads(chapter), json.loads(edits)
        self.step, self.is_edited = _step({"source": ""}, theirs[key], YOURS), False
        self.cells = [_step(cell, theirs.get(cell["key"]), YOURS_ABOVE) for cell in book["cells"]]
        if exercise := book["exercises"].get(key):
            above = [_step({"source": source}) for source in exercise["given"]]
            self.after, self.is_exercise = [_step({"source": exercise["check"]})], True
        else:
            at = [cell["key"] for cell in book["cells"]].index(key)
            above, figures = self.cells[:at], book["cells"][at]["figures"]
            self.after, self.is_exercise = self.cells[at + 1 : at + 1 + figures], False
            self.is_edited = theirs[key].strip() != book["cells"][at]["source"].strip()
        self.exercises = book["exercises"].values()
        names = [step.names for step in [*above, self.step, *self.after]]
        places = {at for n in range(len(above), len(names)) for at in needed(names[:n], names[n])}
        self.before = [step for at, step in enumerate(above) if at in places]
        self.changed_above = [step for step in self.before if step.file == YOURS_ABOVE]

    def mentions(self, words: str) -> bool:
        """Whether the code has any of these words. The worker asks, to learn what to fetch."""
        pattern = rf"\b({'|'.join(words.split())})\b"
        steps = [*self.before, self.step, *self.after]
        return any(re.search(pattern, step.source) for step in steps)

    def run(self, send: Send) -> None:
        """Run it, and send the page all that comes of it."""
        if why_not := next(filter(None, (step.why_not for step in self.before)), None):
            return send("error", f"Your code needs a cell above that cannot run here. {why_not}")
        send("ran", "")  # the book's result no longer stands
        integers.begin_run()
        screen = Screen(send)
        names: dict[str, Any] = {"__name__": "__main__", "display": screen.display}
        context = ""
        try:
            _compile(self.step)  # so that a slip of the pen costs no wait
            for step in self.changed_above:
                opening = step.source.strip().partition("\n")[0][:60]
                send("note", f"This uses your version of the cell above that begins “{opening}”.")
            context = "A cell that this one needs has failed.\n"
            self._prepare(names, send)
            context = ""
            send("status", "Running…")
            with redirect_stdout(screen), redirect_stderr(Aside(screen)), web.drawn_by(screen.draw):
                screen.display(_execute(self.step, names))
                if self.is_exercise:
                    return self._judge(names, send)
                if self.after:
                    return self._redraw(names, screen)
            if not screen.count and not screen.figures:
                made = sorted(self.step.names.sets)
                done = f"That set {listing(made)}." if made else "That ran."
                send("note", f"{done} To see a value, print it, or put it on the last line.")
        except BaseException as error:
            names.clear()  # there may be no memory left to word a message
            send("error", f"{context}{explain(error)}{self._advice(error)}")

    def _prepare(self, names: dict[str, Any], send: Send) -> None:
        for count, step in enumerate(self.before, 1):
            send("status", f"Running what this needs: cell {count} of {len(self.before)}…")
            unseen = Screen(lambda kind, text: send(kind, text) if kind == "status" else None)
            with redirect_stdout(unseen), redirect_stderr(Aside(unseen)), web.drawn_by(unseen.draw):
                _execute(step, names, with_sliders=False)

    def _redraw(self, names: dict[str, Any], screen: Screen) -> None:
        is_theirs = self.is_edited or bool(self.changed_above)
        try:
            for figure in self.after:
                screen.display(_execute(figure, names, with_notes=not is_theirs))
        except Exception:
            if not is_theirs:
                raise
            return screen.send("note", NOT_REDRAWN)
        screen.send("redrawn", "theirs" if is_theirs else "ours")
        if is_theirs:
            screen.send("note", REDRAWN)

    def _judge(self, names: dict[str, Any], send: Send) -> None:
        send("status", "Checking…")
        with redirect_stdout(StringIO()) as said:
            _execute(self.after[0], names | {"check": check})
        verdict = said.getvalue().strip()
        missing = re.search(r"^NameError: name '(\w+)'", verdict, re.MULTILINE)
        advice = self._advice(NameError(name=missing[1])) if missing else ""
        send("verdict", verdict + advice)

    def _advice(self, error: BaseException) -> str:
        if isinstance(error, ModuleNotFoundError):
            return f"\n{ABSENT}"
        if isinstance(error, SyntaxError) and re.match(r"\s*(\w+\s*=\s*)?[%!]", error.text or ""):
            return f"\n{MAGIC}"
        if not isinstance(error, NameError):
            return ""
        if self.is_exercise and error.name in self.after[0].names.reads:
            return f"\nThe check looks for your answer under the name {error.name}."
        if any(error.name in cell.names.sets for cell in self.cells):
            return f"\n{NOT_GIVEN}" if self.is_exercise else ""
        if any(error.name in names_in(one["check"]).reads for one in self.exercises):
            return f"\n{IN_AN_EXERCISE.format(error.name)}"
        return ""


def _step(cell: dict[str, Any], edited: str | None = None, file: str = BOOKS_CODE) -> Step:
    step = Step(cell["source"], names_in(cell["source"]), why_not=cell.get("why_not", ""))
    if edited is None:
        return step
    # As a notebook does, take the first line's indent and Python's prompts off a paste.
    first = next(filter(str.strip, edited.splitlines()), "")
    edited = re.sub(rf"(?m)^{first.removesuffix(first.lstrip())}", "", edited)
    if re.search("(?m)^>>>", edited):
        edited = re.sub(r"(?m)^(>>>|\.\.\.)( |$)", "", edited)
    # Code that does not compile keeps the book's names, so that it runs and shows its error.
    step = step._replace(source=edited, file=file)
    with suppress(SyntaxError, ValueError, RecursionError):
        # A name that the edit has dropped still leads here, so that the reader is told of it.
        own, dropped = names_in(edited), step.names.sets - names_in(edited).sets
        step = step._replace(names=own._replace(reads=own.reads | dropped, sets=own.sets | dropped))
    return step


def _compile(step: Step) -> ast.Module:
    # With this entry, a traceback can quote a line that is in no file.
    linecache.cache[step.file] = (0, None, step.source.splitlines(keepends=True), step.file)
    return ast.parse(step.source, step.file)


class _DropNotes(ast.NodeTransformer):
    """A chart's notes, like its caption, speak of the book's numbers."""

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match self.generic_visit(node):
            case ast.Call(ast.Attribute(chart, "note")):
                return chart
        return node


def _execute(
    step: Step, names: dict[str, Any], with_sliders: bool = True, with_notes: bool = True
) -> Any:
    """Run a cell, and return the value of its last line, unless that ends in a semicolon."""
    tree = _compile(step)
    for node in [] if with_sliders else tree.body:  # nobody would see their frames
        if isinstance(node, ast.FunctionDef):
            kept = (one for one in node.decorator_list if "sliders(" not in ast.unparse(one))
            node.decorator_list = list(kept)
    tree = integers.Widen().visit(tree if with_notes else _DropNotes().visit(tree))
    if not tree.body or not isinstance(last := tree.body[-1], ast.Expr):
        return exec(compile(tree, step.file, "exec"), names)
    tree.body.pop()
    exec(compile(tree, step.file, "exec"), names)
    value = eval(compile(ast.Expression(last.value), step.file, "eval"), names)
    line = step.source.encode().splitlines()[(last.end_lineno or 1) - 1]  # ast counts in bytes
    return None if line[last.end_col_offset :].lstrip().startswith(b";") else value
