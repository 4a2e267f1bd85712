"""Find the assignment's cells in a notebook that lacks nbgrader's labels.

Some editors drop the labels. A worksheet never had them, and the site's download is a worksheet.
"""

import re
from difflib import SequenceMatcher
from itertools import pairwise, takewhile

from nbformat import v4
from nbgrader.utils import is_grade, is_solution

from robustbw.classroom.marking.cells import Cell, name_of

_HEADING = re.compile(r"### +(.+?)\s*\n.*★")
# A call with its further lines. It is found in the text, since a draft may not be valid Python.
_CHECK = re.compile(r"^(check *\(.*(?:\n[ \t)].*)*)", re.MULTILINE)
_LEAST_LIKENESS = 0.6  # of a cell that is ours, though edited or of another edition


def titles(cells: list[Cell]) -> list[str]:
    """Return the title of the exercise that each cell is in, which is "" before the first."""
    found = [""]
    for cell in cells:
        heading = cell.cell_type == "markdown" and _HEADING.match(cell.source)
        found.append(heading[1] if heading else found[-1])
    return found[1:]


def from_worksheet(written: list[Cell], released: list[Cell]) -> list[Cell]:
    """Drop the directions and the exercises that are not set, and give `check` its own cell."""
    cells, wanted = [], titles(released)
    for cell, title in zip(written, titles(written), strict=True):
        if title in wanted and not re.match(r"# (Worksheet:|(@title )?Install what)", cell.source):
            parts = _CHECK.split(cell.source) if cell.cell_type == "code" else []
            own = [v4.new_code_cell(one.strip("\n"), metadata={**cell.metadata}) for one in parts]
            cells += [one for one in own if one.source.strip()] if len(own) > 1 else [cell]
    return cells


def label(written: list[Cell], released: list[Cell]) -> None:
    """Give the cells the names that they lack."""
    within = titles(written)
    # A locked cell is the one in its exercise that is most like it.
    for ours, title in zip(released, titles(released), strict=True):
        if name_of(ours) not in {"", *map(name_of, written)} and not is_solution(ours):
            near = [cell for cell, its in zip(written, within, strict=True) if its == title]
            # Of several tries at an answer, each with its `check`, the last one counts.
            for cell in _candidates(near[::-1] if is_grade(ours) else near, ours)[:1]:
                if _likeness(cell, ours) >= _LEAST_LIKENESS:
                    cell.metadata.nbgrader = {"grade_id": name_of(ours)}
    # An answer lies between the cell of ours that comes before it and the next one.
    for above, ours in pairwise(filter(name_of, released)):
        names = [name_of(cell) for cell in written]
        if is_solution(ours) and name_of(ours) not in names and name_of(above) in names:
            below = written[names.index(name_of(above)) + 1 :]
            cells = _candidates(list(takewhile(lambda cell: not name_of(cell), below)), ours)
            # Further cells of code need no label: they are run where they stand.
            for cell in cells[:1] if ours.cell_type == "code" else cells:
                cell.metadata.nbgrader = {"grade_id": name_of(ours)}


def _candidates(cells: list[Cell], ours: Cell) -> list[Cell]:
    free = [cell for cell in cells if not name_of(cell) and cell.cell_type == ours.cell_type]
    return sorted(free, key=lambda cell: -_likeness(cell, ours))


def _likeness(cell: Cell, ours: Cell) -> float:
    """A variant changes numbers and an edition changes names, so compare in two ways."""
    if _HEADING.match(cell.source) and _HEADING.match(ours.source):
        return 1
    return max(
        SequenceMatcher(None, kind.findall(cell.source), kind.findall(ours.source), False).ratio()
        for kind in (re.compile(r"[^\W\d_]+"), re.compile(r"\w+|\S"))
    )
