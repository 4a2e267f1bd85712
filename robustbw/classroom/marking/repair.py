"""Rebuild a notebook from the released cells, with a student's own work put back among them.

Nothing else of the student's file survives. So however its cells were split, copied, deleted or
edited, nbgrader gets each of its own exactly once, and in order.
"""

import ast
import re
from collections import defaultdict
from contextlib import suppress
from copy import deepcopy
from typing import NamedTuple

from nbformat import NotebookNode, v4
from nbgrader.utils import is_grade, is_solution

from robustbw.classroom.marking.cells import Cell, Released, Unmarkable, name_of, squeezed
from robustbw.classroom.marking.labels import from_worksheet, label, titles
from robustbw.teaching.interaction.kernel import SOLUTION

ByName = dict[str, list[Cell]]


class Repaired(NamedTuple):
    """A notebook to mark, and what the marker should know. Exercises go by their graded cells."""

    notebook: NotebookNode
    notes: list[str]
    if_zero: dict[str, str]  # a note that matters only if the exercise earns nothing
    other_numbers: set[str]  # the exercises that a worksheet sets with numbers of its own


def repair(written: list[Cell], released: Released) -> Repaired:
    """Return the notebook that the student would have handed in, had they left our cells alone."""
    notebook, notes, ours = deepcopy(released.notebook), [], released.notebook.cells
    is_worksheet = not any(name_of(one) or one.source.startswith("# Assignment") for one in written)
    headings = {"", *(squeezed(cell.source) for cell in ours if not name_of(cell))}
    written = [cell for cell in written if name_of(cell) or squeezed(cell.source) not in headings]
    if is_worksheet:
        written = from_worksheet(written, ours)
        for title in sorted({*titles(ours)} - {"", *titles(written)}):
            notes.append(f"the worksheet has no exercise {title!r}, which counts as 0")
    unlabelled = [cell for cell in written if not name_of(cell)]
    label(written, ours)
    if not is_worksheet and (found := len([*filter(name_of, unlabelled)])):
        notes.append(f"nbgrader's label was lost from {found} of the cells, and has been put back")
    copies, added = _sorted(written, released)
    # Every assignment has directions and a set-up, so those do not tell one from another.
    if not any(copies[name_of(cell)] for cell in ours if is_solution(cell) or is_grade(cell)):
        raise Unmarkable("the notebook is not this assignment, nor its worksheet")

    cells = added.pop("", [])
    for cell in notebook.cells:
        name = name_of(cell)
        if name and not is_worksheet and (damage := _damage(cell, copies[name])):
            notes.append(f"the cell {name} {damage}")
        if work := _own_work(cell, copies):
            cell.source = ("\n" if cell.cell_type == "code" else "\n\n").join(work)
            # Under a worked solution's own heading, the kernel would forget the answer.
            cell.source = cell.source.replace(SOLUTION, "# Solution\n")
        elif is_solution(cell) and cell.cell_type == "code" and not copies[name]:
            cell.source = "# This cell was deleted."  # the stub could overwrite an answer near it
        elif is_grade(cell) and cell.cell_type == "code" and not is_solution(cell):
            cell.source = released.with_tests[name]
        elif is_worksheet and "-given-" in name and cell.cell_type == "code":
            # An answer may use the names that an older edition gave to the numbers.
            theirs = [one.source for one in copies[name] if one.source != cell.source]
            cell.source = "\n".join([*theirs, cell.source])
        cells += [cell, *added[name]]
        cells += [v4.new_markdown_cell(rubric)] if (rubric := released.rubrics.get(name)) else []
    notebook.cells = cells
    if not any(_own_work(cell, copies) for cell in ours):
        notes.append("no answer cell has been filled in; was the notebook saved?")
    other_numbers = _with_other_numbers(ours, copies) if is_worksheet else set()
    return Repaired(notebook, notes, _doubts(ours, copies, added), other_numbers)


def _sorted(written: list[Cell], released: Released) -> tuple[ByName, ByName]:
    """For each of our cells, find the student's copies of it, and the cells added below it."""
    copies: ByName = defaultdict(list)
    added: ByName = defaultdict(list)
    stubs = {name_of(cell): cell.source for cell in released.notebook.cells if is_solution(cell)}
    above = ""
    for cell in written:
        name = cell.metadata.pop("nbgrader", {}).get("grade_id")
        if not name and above in stubs and _belongs(cell, copies[above], stubs[above]):
            name = above
        if name not in released.with_tests:
            added[above].append(cell)
            continue
        if name == above and copies[above][-1].cell_type == cell.cell_type:
            # What lies between two halves of an answer may be needed by the second.
            copies[above] += [one for one in added[above] if one.cell_type == cell.cell_type]
            added[above] = [one for one in added[above] if one.cell_type != cell.cell_type]
        copies[above := name].append(cell)
    return copies, added


def _belongs(cell: Cell, answer: list[Cell], stub: str) -> bool:
    """Some editors give a copy, or a second half, no metadata. Know it by what it holds."""
    if cell.cell_type == "code" and re.match(r"\s*^[ \t]+[^#\s]", cell.source, re.MULTILINE):
        with suppress(SyntaxError, ValueError):
            return bool(ast.parse("\n".join(part.source for part in [*answer, cell])))
    return squeezed(cell.source) == squeezed(stub)


def _own_work(cell: Cell, copies: ByName) -> list[str]:
    """Leave out an untouched copy of a stub, which would overwrite the answer."""
    sources = [one.source for one in copies[name_of(cell)] if is_solution(cell)]
    return [source for source in sources if squeezed(source) not in ("", squeezed(cell.source))]


def _damage(cell: Cell, copies: list[Cell]) -> str:
    if not copies:
        return "was deleted" if is_solution(cell) else "was deleted, and has been put back"
    if len(copies) > 1:
        mended = "its parts have been joined" if is_solution(cell) else "it has been put back"
        return f"was split or copied; {mended}"
    if copies[0].cell_type != cell.cell_type:
        return f"was no longer a {cell.cell_type} cell, and has been changed back"
    if not is_solution(cell) and squeezed(copies[0].source) != squeezed(cell.source):
        return "was edited, and has been put back; the edit is in the student's own file"
    return ""


def _doubts(ours: list[Cell], copies: ByName, added: ByName) -> dict[str, str]:
    notes, blank, extra = {}, "", False
    for cell in filter(name_of, ours):
        name = name_of(cell)
        if is_solution(cell) and copies[name] and not _own_work(cell, copies):
            blank = name
        extra = extra or bool(added[name])
        if is_grade(cell):
            if any(one.metadata.said_correct for one in copies[name]):
                notes[name] = f"{name} said Correct, but earns nothing when run from the top"
            elif blank and extra:
                notes[name] = f"the cell {blank} is blank; is the answer in a cell near it?"
            blank, extra = "", False
    return notes


def _with_other_numbers(ours: list[Cell], copies: ByName) -> set[str]:
    found, differing = set[str](), set[str]()
    for cell, title in zip(ours, titles(ours), strict=True):
        name = name_of(cell)
        if is_grade(cell):
            # The set-up, whose title is "", holds numbers for the exercises that are checked.
            if title in differing or ("" in differing and cell.cell_type == "code"):
                found.add(name)
        elif name not in {"", "directions", "install"} and not is_solution(cell):
            theirs = [given for one in copies[name] for given in _givens(one)]
            differing |= {title} if theirs != _givens(cell) else set()
    return found


def _givens(cell: Cell) -> list[object]:
    """Return what a variant would change. A comment, a slider or a link is none of it."""
    if cell.cell_type == "code":
        with suppress(SyntaxError, ValueError):
            tree = ast.parse(cell.source)
            tree.body = [one for one in tree.body if not vars(one).get("decorator_list")]
            return [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    return re.findall(r"(?<![\w{])\d+", re.sub(r" · \d+ points?|\]\([^)]*\)", "", cell.source))
