"""Keep on disk what marking has found and how far it has got, so that a kill loses neither.

Files and a gradebook cannot change in one step. So a student is marked in a staging folder, and
this write-ahead log names them before either changes. After a kill, the next command saves again.
"""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout
from nbgrader.utils import rmtree

from robustbw._files import write_all
from robustbw.classroom.marking.course_folder import CourseFolder


class Report(NamedTuple):
    """Whether a student's work was marked, any reasons to look at it, and which files it was."""

    marked: bool
    notes: list[str]
    fingerprint: str


class Ledger:
    """The record of one assignment. Get it from `opened`."""

    def __init__(self, course: CourseFolder, assignment: str, folder: Path) -> None:
        self._course, self._assignment = course, assignment
        self._path, self._draft = folder / "ledger.json", folder / "draft"
        try:
            saved = json.loads(self._path.read_bytes()) if self._path.exists() else {}
            self.reports = {name: Report(*one) for name, one in saved.get("reports", {}).items()}
        except (ValueError, TypeError, AttributeError):
            raise ValueError(f"{self._path} is damaged; delete it, and mark again") from None
        self.waiting: list[str] = saved.get("waiting", [])  # whom a run has yet to mark, in order
        self._in_draft: str | None = saved.get("in_draft")

    def staging(self, student: str) -> Path:
        """Return the folder in which a student is marked."""
        return self._draft / "autograded" / student / self._assignment

    def begin(self, students: Sequence[str], everyone: Sequence[str]) -> None:
        """Note whom a run is about to mark. Nobody waits whose folder has since been renamed."""
        earlier = [student for student in self.waiting if student in everyone]
        self.waiting = list(dict.fromkeys([*students, *earlier]))
        self._write()

    def enter(self, student: str, report: Report) -> None:
        """Record a report, and save in the course any marked notebooks that go with it."""
        self.reports[student], self._in_draft = report, student if report.marked else None
        self.waiting.remove(student)
        self._write()
        self.commit()

    def commit(self) -> None:
        """Save the files and marks of the student whom the log names, and clear the staging."""
        if student := self._in_draft:
            place = self._course.folder("autograded", self._assignment, student)
            if self.staging(student).exists():
                _remove(place)
                shutil.copytree(self.staging(student), place)
            if penalty := self._course.save_marks(self._assignment, student):
                late = f"the work was late, which takes {penalty:g} off the score"
                self.reports[student].notes.append(late)
            self._in_draft = None
            self._write()
        _remove(self._draft)

    def _write(self) -> None:
        state = {"waiting": self.waiting, "in_draft": self._in_draft, "reports": self.reports}
        write_all({self._path: json.dumps(state).encode()})


@contextmanager
def opened(course: CourseFolder, assignment: str) -> Iterator[Ledger]:
    """Take sole charge of an assignment's ledger, and finish what a killed run left half done."""
    folder = course.root / ".robustbw" / assignment
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / "lock").acquire(blocking=False)
    except Timeout:
        raise OSError(f"{assignment} is being marked just now; wait for that to end") from None
    with lock:
        ledger = Ledger(course, assignment, folder)
        ledger.commit()
        yield ledger


def _remove(folder: Path) -> None:
    if folder.exists():
        rmtree(str(folder))  # unlike shutil's, it copes with nbgrader's read-only files
