"""An nbgrader course on disk: its settings, its folders and its gradebook."""

import hashlib
import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import AssignLatePenalties
from nbgrader.utils import determine_grade, parse_utc
from sqlalchemy.exc import DatabaseError
from traitlets.config.loader import PyFileConfigLoader

from robustbw.classroom.marking.cells import Cell, Unmarkable, files_in, is_filled_in, name_of

_CONFIG = "nbgrader_config.py"
_SILENT = logging.Logger("nbgrader", logging.CRITICAL)  # each student's notes say what matters


class CourseFolder:
    """A course, wherever its configuration puts the parts."""

    def __init__(self, folder: Path) -> None:
        if not (folder / _CONFIG).is_file():
            raise ValueError(
                f"{folder.absolute()} has no {_CONFIG}; change to the course folder, "
                "or name it with --course"
            )
        self.root = folder.resolve()
        self.config = PyFileConfigLoader(_CONFIG, str(folder)).load_config()
        self.config.CourseDirectory.root = str(self.root)
        self.layout = CourseDirectory(config=self.config)
        self.settings = {"config": self.config, "log": _SILENT}  # for nbgrader's preprocessors

    def folder(self, step: str, assignment: str, student: str = ".") -> Path:
        """Return where a step, such as "source" or "submitted", keeps an assignment."""
        directory = getattr(self.layout, f"{step}_directory")
        return Path(self.layout.format_path(directory, student, assignment))

    @contextmanager
    def gradebook(self) -> Iterator[Any]:
        """Open the gradebook. What has not been committed by the end is discarded."""
        try:
            with Gradebook(self.layout.db_url, self.layout.course_id) as gradebook:
                yield gradebook
        except DatabaseError as error:
            raise ValueError(f"the gradebook cannot be used: {error.orig}") from None

    def students(self) -> list[str]:
        """Return everyone who is in the gradebook, or has anything among the submissions."""
        submitted = self.root / self.layout.submitted_directory
        with self.gradebook() as gradebook:
            enrolled = {student.id for student in gradebook.students}
        return sorted(enrolled | {path.name for path in submitted.glob("[!.]*")})

    def fingerprint(self, assignment: str, student: str) -> str:
        """Return a digest of the files that a student has handed in."""
        folder, digest = self.folder("submitted", assignment, student), hashlib.sha256()
        for path in files_in(folder):
            if "__pycache__" not in path.parts and os.access(folder / path, os.R_OK):
                digest.update(os.fsencode(path))
                with (folder / path).open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()[:16]

    def marks(self, assignment: str, student: str) -> dict[tuple[str, str], tuple[Any, Any]]:
        """Return each exercise's automatic and manual mark, by the notebook and the cell."""
        with self.gradebook() as gradebook:
            submission = submission_in(gradebook, assignment, student)
            return {
                (notebook.name, grade.name): (grade.auto_score, grade.manual_score)
                for notebook in (submission.notebooks if submission else [])
                for grade in notebook.grades
            }

    def save_marks(self, assignment: str, student: str) -> float:
        """Enter the marks of a student's autograded notebooks, and return any late penalty.

        Marks given by hand stay. nbgrader's own step would commit the exercises one by one.
        """
        folder = self.folder("autograded", assignment, student)
        with self.gradebook() as gradebook, warnings.catch_warnings():
            # SQLAlchemy warns about the way that nbgrader adds any new submission.
            warnings.filterwarnings("ignore", "Object of type .* not in session")
            gradebook.update_or_create_student(student)
            submission = gradebook.update_or_create_submission(assignment, student)
            submission.timestamp = timestamp_in(folder) or submission.timestamp
            for notebook in submission.notebooks:
                path = folder / f"{notebook.name}.ipynb"
                marked = nbformat.read(path, 4).cells if path.exists() else []
                cells = {name_of(cell): cell for cell in marked}
                for grade in notebook.grades:
                    grade.auto_score = score_of(cells[grade.name]) if grade.name in cells else 0
                    by_hand = grade.auto_score is None or grade.manual_score is not None
                    grade.needs_manual_grade = by_hand
                for comment in notebook.comments:
                    cell = cells.get(comment.name)
                    comment.auto_comment = None if cell and is_filled_in(cell) else "No response."
            gradebook.db.commit()
            for notebook in submission.notebooks:
                names = {"assignment": assignment, "student": student, "notebook": notebook.name}
                resources = {"nbgrader": {**names, "db_url": self.layout.db_url}}
                AssignLatePenalties(**self.settings)(nbformat.v4.new_notebook(), resources)
            gradebook.db.expire_all()
            return float(submission.late_submission_penalty)


def score_of(cell: Cell) -> Any:
    """Return the points of a cell that has run, or None if they are the instructor's to give."""
    return cell.metadata.get("robustbw", {}).get("score", determine_grade(cell, _SILENT)[0])


def timestamp_in(folder: Path) -> Any:
    """Return when the work in a folder was handed in, or something false if that is not known."""
    path = folder / "timestamp.txt"
    try:
        return path.is_file() and parse_utc(path.read_text().strip() or None)
    except (ValueError, OverflowError):
        raise Unmarkable(f"{path.name} needs a time such as 2026-01-05 09:00:00 UTC") from None


def submission_in(gradebook: Any, assignment: str, student: str) -> Any:
    """Return nbgrader's record of a student's marks, or None if they have not been marked."""
    try:
        return gradebook.find_submission(assignment, student)
    except (MissingEntry, UnicodeError):  # a folder's name may be no valid text
        return None
