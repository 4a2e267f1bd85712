"""Lay out an nbgrader course. Releasing its assignments is nbgrader's work."""

from pathlib import Path

from robustbw._optional import require
from robustbw.classroom.chapters import read_chapters
from robustbw.classroom.handouts.address import site_address
from robustbw.classroom.marking.assignment import assignment_cells
from robustbw.classroom.notebooks import notebook_bytes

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
    files = {} if _is_configured(config) else {config: _CONFIG.encode()}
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


def _is_configured(config: Path) -> bool:
    if not config.exists():
        return False
    lines = config.read_bytes().splitlines()
    if not any(line.startswith(b"c.ClearSolutions.code_stub") for line in lines):
        raise ValueError(
            f"{config} would release stubs that raise errors; "
            f"choose a new folder, or add the line {_KEEP_STUBS}"
        )
    return True
