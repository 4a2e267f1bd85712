"""Lay out an nbgrader course, with the instructor's version of an assignment for each chapter."""

import ast
import re
from pathlib import Path
from typing import Any

from robustbw._optional import require
from robustbw.classroom.chapters import Chapter, Exercise, read_chapters, split_check
from robustbw.classroom.handouts.address import linked_to_site, site_address
from robustbw.classroom.handouts.directions import ASSIGNMENT, YOUR_ANSWER
from robustbw.classroom.handouts.install import install_cell
from robustbw.classroom.myst import unwrapped
from robustbw.classroom.notebooks import Cell, code, markdown, notebook_bytes

_RUBRIC = "**Rubric**"
_END = "=== END SOLUTION ==="
_KEEP_STUBS = 'c.ClearSolutions.code_stub = {"python": ""}'
_CONFIG = f"""\
c = get_config()

c.CourseDirectory.course_id = "robustbw"

# Each answer has its own stub. nbgrader's would raise an error in an untouched notebook.
{_KEEP_STUBS}
c.ClearSolutions.text_stub = ""

# nbgrader counts anything on standard error as a failure, but a warning is not a wrong answer.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "(?s)."

# Seconds for one cell. A cell that takes longer is stopped, and the rest are still marked.
c.Execute.timeout = 120
"""


def write_course(book_folder: Path, target_folder: Path, *, address: str = "") -> list[Path]:
    """Lay out an nbgrader course, with an assignment for each chapter that has exercises.

    An exercise earns a point for each of its stars. `check` marks answers in code, and answers
    in words are left for the instructor. Nothing is ever replaced: to get a fresh copy of an
    assignment, remove its folder under ``source`` first.

    Args:
        book_folder: The folder with the chapters.
        target_folder: The course folder. It is made if need be.
        address: The book's site, as for `write_worksheets`.

    Returns:
        The files that were added.

    Raises:
        ValueError: An exercise is malformed, or the folder has a configuration that would
            spoil the stubs. Nothing is written.
    """
    require("nbgrader", "grading")
    chapters, address = read_chapters(Path(book_folder)), site_address(address)
    if not chapters:
        raise ValueError(f"no notebook in {book_folder} has exercises")
    config, source = Path(target_folder, "nbgrader_config.py"), Path(target_folder, "source")
    if config.exists() and not re.search(rb"(?m)^c.ClearSolutions.code_stub", config.read_bytes()):
        raise ValueError(
            f"{config} would release stubs that raise errors; "
            f"choose a new folder, or add the line {_KEEP_STUBS}"
        )
    files = {} if config.exists() else {config: _CONFIG.encode()}
    for chapter in chapters:
        # Going by the folder respects a notebook that the instructor has renamed.
        folder = source / chapter.stem
        if not any(folder.glob("*.ipynb")):
            cells = assignment_cells(chapter, address)
            files[folder / f"{chapter.stem}.ipynb"] = notebook_bytes(cells)
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    return list(files)


def assignment_cells(chapter: Chapter, address: str = "") -> list[Cell]:
    """Return the cells, solutions included. nbgrader takes those out on release."""
    header = markdown(f"# Assignment: {chapter.title}\n\n{ASSIGNMENT}", **_label("directions"))
    cells = [markdown("## Setup")] if chapter.setup else []
    for number, source in enumerate(chapter.setup, start=1):
        cells.append(code(source, **_label(f"setup-{number}")))
    cells.append(markdown("## Exercises"))
    for number, exercise in enumerate(chapter.exercises, start=1):
        # The marker sees this name in the gradebook. nbgrader allows few characters in it.
        name = "-".join([str(number), *re.findall("[a-z0-9]+", exercise.title.lower())])
        try:
            cells += _exercise_cells(exercise, name)
        except ValueError as error:
            raise ValueError(
                f"{chapter.stem}.ipynb: exercise {exercise.title!r}: {error}"
            ) from None
    cells = [
        cell if cell.type == "code" else cell._replace(source=linked_to_site(cell.source, address))
        for cell in cells
    ]
    return [header, install_cell(cells, address, **_label("install")), *cells]


def rubric_in(source: str) -> str:
    """Return the rubric, with its heading, from a written answer in the instructor's version."""
    _, heading, rest = source.partition(_RUBRIC)
    return heading + rest.partition(_END)[0].rstrip()


def _exercise_cells(exercise: Exercise, name: str) -> list[Cell]:
    heading, *rest = exercise.parts
    points = "1 point" if exercise.stars == 1 else f"{exercise.stars} points"
    task = re.sub("★+☆*", rf"\g<0> · {points}", heading.source, count=1)
    cells = [markdown(task, **_label(f"{name}-task"))]
    for number, part in enumerate(rest, start=1):
        if part.tag == "answer":
            stub, call = split_check(part.source)
            cells += [_answer_cell(stub, exercise, name), _test_cell(call, exercise, name)]
        else:
            cells.append(Cell(part.type, part.source, _label(f"{name}-given-{number}")))
    return cells if exercise.checked else [*cells, _worded_cell(exercise, name)]


def _answer_cell(stub: str, exercise: Exercise, name: str) -> Cell:
    """The solution follows the stub and overrides it, so taking it out leaves the stub."""
    solution = [split_check(part.source)[0] for part in exercise.solution if part.type == "code"]
    if not solution:
        raise ValueError("it has an answer cell, so it needs a solution in code")
    source = "\n".join([stub, "### BEGIN SOLUTION", *solution, "### END SOLUTION"])
    return code(source, **_label(f"{name}-answer", solution=True))


def _test_cell(call: str, exercise: Exercise, name: str) -> Cell:
    """The student sees the call that gives feedback. The one that raises is added for marking."""
    strict: Any = ast.parse(call, mode="eval").body
    strict.keywords.append(ast.keyword("strict", ast.Constant(True)))
    lines = [call, "### BEGIN HIDDEN TESTS", ast.unparse(strict), "### END HIDDEN TESTS"]
    return code("\n".join(lines), **_label(name, points=exercise.stars))


def _worded_cell(exercise: Exercise, name: str) -> Cell:
    model = "\n\n".join(
        unwrapped(part.source) if part.type == "markdown" else f"```python\n{part.source}\n```"
        for part in exercise.solution
    )
    rubric = f"\n\n{_RUBRIC}\n\n{exercise.rubric}" if exercise.rubric else ""
    source = f"{YOUR_ANSWER}\n\n=== BEGIN SOLUTION ===\n\n{model}{rubric}\n\n{_END}"
    return markdown(source, **_label(name, solution=True, points=exercise.stars))


def _label(name: str, *, solution: bool = False, points: int | None = None) -> dict[str, Any]:
    """nbgrader's metadata. A cell is either the student's to write in, or locked."""
    metadata = {
        "schema_version": 3,
        "grade_id": name,
        "grade": points is not None,
        "solution": solution,
        "locked": not solution,
        "task": False,
    }
    return {"nbgrader": metadata if points is None else {**metadata, "points": points}}
