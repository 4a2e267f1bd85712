"""Find the assignment's cells in a notebook that lacks nbgrader's labels.

Some editors drop the labels. A worksheet never had them, and the site's download is a worksheet.
"""

import ast
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import pairwise, takewhile

from robustbw.classroom.chapters import split_check
from robustbw.classroom.marking.handed_in import Written, squeezed
from robustbw.classroom.marking.released import Released, has_points, is_answer, name_of
from robustbw.classroom.notebooks import Cell

_HEADING = re.compile(r"### +(.+?)\s*\n.*★")
_LEAST_LIKENESS = 0.6  # of a cell that is ours, though edited or of another edition


def relabelled(written: list[Written], released: Released) -> tuple[list[Written], list[str]]:
    """Return an assignment's cells with the names that they have lost, and a note if any had."""
    cells = _labelled(written, released)
    found = [new.name for old, new in zip(written, cells, strict=True) if old.name != new.name]
    which = f"the cell {found[0]}" if len(found) == 1 else f"{len(found)} cells"
    note = f"{which} had lost nbgrader's label, and could be known by text or place"
    return cells, [note] if found else []


def from_worksheet(written: list[Written], released: Released) -> tuple[list[Written], list[str]]:
    """Return a worksheet's cells as the assignment's, and a note for each exercise that it lacks.

    Its directions go, and so do the exercises that the assignment does not set.
    """
    cells, ours, theirs = [], _titles(released.cells), _titles(written)
    for cell, title in zip(written, theirs, strict=True):
        if title not in ours or re.match(r"# (Worksheet:|(@title )?Install what)", cell.source):
            continue
        if cell.type == "code":
            with suppress(ValueError):  # code that is not Python stays whole
                answer, call = split_check(cell.source)
                if answer and call:
                    cells.append(cell._replace(source=answer))
                    cell = cell._replace(source=call)
        cells.append(cell)
    lacking = [title for title in dict.fromkeys(ours) if title and title not in theirs]
    notes = [f"the worksheet has no exercise {title!r}, which counts as 0" for title in lacking]
    return _labelled(cells, released), notes


def compare_numbers(copies: Mapping[str, list[Written]], released: Released) -> set[str]:
    """Name the cell with the points of each exercise that a worksheet has with other numbers."""
    found, differing = set[str](), set[str]()
    for cell, title in zip(released.cells, _titles(released.cells), strict=True):
        name = name_of(cell)
        if has_points(cell):
            # The set-up, whose title is "", holds numbers for the exercises that are checked.
            found |= {name} if differing & {title, "" if cell.type == "code" else title} else set()
        elif name not in {"", "directions", "install"} and not is_answer(cell):
            theirs = [given for one in copies[name] for given in _givens(one)]
            differing |= {title} if theirs != _givens(cell) else set()
    return found


def _givens(cell: Cell | Written) -> list[object]:
    """Return what a variant would change. A comment, a slider or a link is none of it."""
    if cell.type == "code":
        with suppress(SyntaxError, ValueError):
            parts = [
                one for one in ast.parse(cell.source).body if not vars(one).get("decorator_list")
            ]
            nodes = ast.walk(ast.Module(parts, []))
            return [node.value for node in nodes if isinstance(node, ast.Constant)]
    return re.findall(r"(?<![\w{])\d+", re.sub(r" · \d+ points?|\]\([^)]*\)", "", cell.source))


def _titles(cells: Iterable[Cell | Written]) -> list[str]:
    """Return the title of the exercise that each cell is in, which is "" before the first."""
    titles = [""]
    for cell in cells:
        heading = cell.type == "markdown" and _HEADING.match(cell.source)
        titles.append(heading[1] if heading else titles[-1])
    return titles[1:]


def _likeness(first: str, second: str) -> float:
    """A variant changes numbers and an edition changes names, so compare in two ways."""
    return max(
        SequenceMatcher(None, re.findall(kind, first), re.findall(kind, second), False).ratio()
        for kind in (r"[^\W\d_]+", r"\w+|\S")
    )


def _labelled(written: list[Written], released: Released) -> list[Written]:
    cells, titles = list(written), _titles(written)
    # A locked cell is the one in its exercise that is most like it.
    for ours, title in zip(released.cells, _titles(released.cells), strict=True):
        if name_of(ours) in {"", *(cell.name for cell in cells)} or is_answer(ours):
            continue
        likeness = {
            place: _likeness(cell.source, ours.source)
            + bool(_HEADING.match(cell.source) and _HEADING.match(ours.source))
            for place, cell in enumerate(cells)
            if not cell.name and cell.type == ours.type and titles[place] == title
        }
        if max(likeness.values(), default=0) >= _LEAST_LIKENESS:
            # Of several tries at an answer, each with its `check`, the last one counts.
            place = max(
                reversed(likeness) if has_points(ours) else likeness, key=likeness.__getitem__
            )
            cells[place] = cells[place]._replace(name=name_of(ours))
    # An answer lies between the cell of ours that comes before it and the next one.
    headings = {squeezed(cell.source) for cell in released.cells if not name_of(cell)}
    for above, ours in pairwise(filter(name_of, released.cells)):
        names = [cell.name for cell in cells]
        if not is_answer(ours) or name_of(ours) in names or name_of(above) not in names:
            continue
        below = range(names.index(name_of(above)) + 1, len(cells))
        places = [
            place
            for place in takewhile(lambda place: not cells[place].name, below)
            if cells[place].type == ours.type
            and squeezed(cells[place].source) not in {"", *headings}
        ]
        if ours.type == "code" and places:  # the other cells are run where they stand
            places = [max(places, key=lambda place: _likeness(cells[place].source, ours.source))]
        for place in places:
            cells[place] = cells[place]._replace(name=name_of(ours))
    return cells
