"""An assignment's notebook as it was handed out, with what only the marker may see."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from nbgrader.utils import compute_checksum  # type: ignore[import-untyped]

from robustbw.classroom.marking.handed_in import Written
from robustbw.classroom.notebooks import Cell


class Released(NamedTuple):
    """What each student's notebook is compared with, and rebuilt from.

    Attributes:
        cells: The cells that students got.
        with_tests: The source of each of nbgrader's cells, hidden tests included, by name.
        rubrics: The rubric of each written answer that has one, by name.
        untouched: The cells as they would be read from a student who had done nothing.
        metadata: The notebook's own.
    """

    cells: list[Cell]
    with_tests: Mapping[str, str]
    rubrics: Mapping[str, str]
    untouched: Sequence[Written] = ()
    metadata: Mapping[str, Any] = {}


def name_of(cell: Any) -> str:
    """Return nbgrader's name for a cell, or "" if it has none."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def is_answer(cell: Any) -> bool:
    """Say whether a cell is the student's to write in."""
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def is_filled_in(cell: Any) -> bool:
    """Say whether a cell is an answer that differs from its stub."""
    return is_answer(cell) and compute_checksum(cell) != cell.metadata.nbgrader.get("checksum")


def has_points(cell: Any) -> bool:
    """Say whether a cell is a test or a written answer. Either one ends its exercise."""
    return bool(cell.metadata.get("nbgrader", {}).get("grade"))
