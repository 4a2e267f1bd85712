"""Rebuild a notebook from the released cells, with a student's own work put back among them.

Nothing else of the student's file survives. So however its cells were split, copied, deleted or
edited, nbgrader gets each of its own exactly once, and in order.
"""

import ast
import re
from collections import defaultdict
from typing import NamedTuple

from nbformat import NotebookNode, from_dict, v4

from robustbw.classroom.marking.handed_in import Unmarkable, Written, squeezed
from robustbw.classroom.marking.labels import compare_numbers, from_worksheet, relabelled
from robustbw.classroom.marking.pictures import verbatim
from robustbw.classroom.marking.released import Released, has_points, is_answer, name_of
from robustbw.classroom.notebooks import Cell


class Repaired(NamedTuple):
    """A notebook to mark, and what the marker should know about it.

    `if_zero` has a note for each exercise whose answer may have been missed, under the name
    of the cell with its points. It matters only if that cell earns none. `other_numbers` names
    those cells for the exercises that a worksheet set with numbers other than the assignment's.
    """

    notebook: NotebookNode
    notes: list[str]
    if_zero: dict[str, str]
    other_numbers: set[str]


def repair(written: list[Written], released: Released) -> Repaired:
    """Return the notebook that the student would have handed in, had they left our cells alone."""
    is_worksheet = not any(one.name or one.source.startswith("# Assignment") for one in written)
    written, notes = (from_worksheet if is_worksheet else relabelled)(written, released)
    copies, added = _sorted(written, released)
    # Every assignment has directions and a set-up, so those do not tell one from another.
    if not any(copies[name_of(c)] for c in released.cells if is_answer(c) or has_points(c)):
        raise Unmarkable("the notebook is not this assignment, nor its worksheet")
    cells = [_new(one.type, one.source, [one]) for one in added[""]]
    for cell in released.cells:
        name = name_of(cell)
        if not name:
            cells.append(_new(cell.type, cell.source, _with_its_pictures(cell, released)))
            continue
        cells.append(_restored(cell, copies[name], released))
        if is_worksheet and "-given-" in name and cell.type == "code":
            # An answer may use the names that an older edition gave to the numbers.
            theirs = [one.source for one in copies[name] if one.source != cell.source]
            cells[-1].source = "\n".join([*theirs, cell.source])
        cells += [_new(one.type, one.source, [one]) for one in added[name]]
        if rubric := released.rubrics.get(name):
            cells.append(_new("markdown", rubric))
        if not is_worksheet and (damage := _damage(cell, copies[name])):
            notes.append(f"the cell {name} {damage}")
    if_zero = _misplaced(released, copies, added) | _once_right(released, copies)
    if not any(_own_work(cell, copies[name_of(cell)]) for cell in released.cells):
        notes.append("no answer cell has been filled in; was the notebook saved?")
    other_numbers = compare_numbers(copies, released) if is_worksheet else set()
    notebook = v4.new_notebook(cells=cells, metadata=released.metadata)  # type: ignore[no-untyped-call]
    return Repaired(notebook, notes, if_zero, other_numbers)


ByName = dict[str, list[Written]]


def _sorted(written: list[Written], released: Released) -> tuple[ByName, ByName]:
    """For each of our cells, find the student's copies of it, and the cells added below it."""
    copies: ByName = defaultdict(list)
    added: ByName = defaultdict(list)
    headings = {squeezed(cell.source) for cell in released.cells if not name_of(cell)}
    stubs = {name_of(cell): cell.source for cell in released.cells if is_answer(cell)}
    above = ""
    for cell in written:
        if not cell.name and above in stubs and _belongs(cell, copies[above], stubs[above]):
            cell = cell._replace(name=above)
        if cell.name in released.with_tests:
            if cell.name == above and copies[above][-1].type == cell.type:
                # What lies between two halves of an answer may be needed by the second.
                between = [one for one in added[above] if one.type == cell.type]
                added[above] = [one for one in added[above] if one.type != cell.type]
                copies[above] += between
            above = cell.name
            copies[above].append(cell)
        elif squeezed(cell.source) not in {"", *headings}:
            added[above].append(cell)
    return copies, added


def _belongs(cell: Written, answer: list[Written], stub: str) -> bool:
    """Some editors give a copy, or a second half, no metadata. Know it by what it holds."""
    if squeezed(cell.source) == squeezed(stub):
        return True
    if cell.type != "code" or not re.match(r"\s*^[ \t]+[^#\s]", cell.source, re.MULTILINE):
        return False
    try:
        ast.parse("\n".join(part.source for part in [*answer, cell]))
    except (SyntaxError, ValueError):
        return False
    return True


def _restored(cell: Cell, copies: list[Written], released: Released) -> NotebookNode:
    if not is_answer(cell):
        source = released.with_tests[name_of(cell)]
    elif work := _own_work(cell, copies):
        source = ("\n" if cell.type == "code" else "\n\n").join(one.source for one in work)
    elif copies or cell.type != "code":
        source = cell.source
    else:
        # The stub would overwrite an answer in a cell that has taken this one's place.
        source = "# This cell was deleted."
    restored = _new(cell.type, source, [*copies, *_with_its_pictures(cell, released)])
    restored.metadata = from_dict(cell.metadata)  # type: ignore[no-untyped-call]
    return restored


def _with_its_pictures(cell: Cell, released: Released) -> list[Written]:
    return [one for one in released.untouched if one.source == cell.source]


def _own_work(cell: Cell, copies: list[Written]) -> list[Written]:
    """Leave out an untouched copy of a stub, which would overwrite the answer."""
    unchanged = ("", squeezed(cell.source))
    return [one for one in copies if is_answer(cell) and squeezed(one.source) not in unchanged]


def _damage(cell: Cell, copies: list[Written]) -> str:
    if not copies:
        return "was deleted" if is_answer(cell) else "was deleted, and has been put back"
    if len(copies) > 1:
        mended = "its parts have been joined" if is_answer(cell) else "it has been put back"
        return f"was split or copied; {mended}"
    if copies[0].type != cell.type:
        return f"was no longer a {cell.type} cell, and has been changed back"
    if not is_answer(cell) and squeezed(copies[0].source) != squeezed(cell.source):
        return "was edited, and has been put back; the edit is in the student's own file"
    return ""


def _misplaced(released: Released, copies: ByName, added: ByName) -> dict[str, str]:
    notes, blank, extra = {}, "", False
    for cell in released.cells:
        name = name_of(cell)
        if is_answer(cell) and copies[name] and not _own_work(cell, copies[name]):
            blank = name
        extra = extra or bool(name and added[name])
        if has_points(cell):
            if blank and extra:
                notes[name] = f"the cell {blank} is blank; is the answer in a cell near it?"
            blank, extra = "", False
    return notes


def _once_right(released: Released, copies: ByName) -> dict[str, str]:
    """An answer may lean on a cell that comes later, or on one that has since been changed."""
    return {
        name: f"{name} says Correct in the saved notebook, but earns nothing when run from the top"
        for name in map(name_of, filter(has_points, released.cells))
        if any(one.said_correct for one in copies[name])
    }


def _new(kind: str, source: str, parts: list[Written] | None = None) -> NotebookNode:
    make = v4.new_code_cell if kind == "code" else v4.new_markdown_cell
    # Formgrader would take a raw cell for HTML.
    cell: NotebookNode = make(source if kind in {"code", "markdown"} else verbatim(source))  # type: ignore[no-untyped-call]
    # A photograph of a proof on paper is an attachment.
    pictures = {name: data for part in parts or [] for name, data in part.attachments.items()}
    if pictures and kind != "code":
        cell["attachments"] = pictures
    return cell
