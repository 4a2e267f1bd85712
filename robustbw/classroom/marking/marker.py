"""Mark one student at a time, so that nobody can stop the class. Their own files are only read."""

import glob
import re
import shutil
from contextlib import suppress
from pathlib import Path

import nbformat
from nbgrader.api import MissingEntry
from nbgrader.preprocessors import IgnorePattern, LimitOutput
from nbgrader.utils import find_all_files, is_grade

from robustbw.classroom.marking import cells
from robustbw.classroom.marking.cells import Released, Unmarkable, name_of, squeezed
from robustbw.classroom.marking.course import rubric_in
from robustbw.classroom.marking.course_folder import CourseFolder, score_of, timestamp_in
from robustbw.classroom.marking.display import sanitise
from robustbw.classroom.marking.execution import JudgedExecute
from robustbw.classroom.marking.judge import Judge
from robustbw.classroom.marking.ledger import Report
from robustbw.classroom.marking.repair import Repaired, repair
from robustbw.classroom.sandbox import Sandbox


class Marker:
    """The marker of one assignment in a course that `write_course` laid out."""

    def __init__(self, course: CourseFolder, assignment: str, *, sandbox: bool) -> None:
        self._course, self._assignment = course, assignment
        self._source = course.folder("source", assignment)
        self._released = self._read_release()
        self._judges = {name: Judge(one, self._source) for name, one in self._released.items()}
        self._sandbox = Sandbox(course.root, enabled=sandbox)

    def mark(self, student: str, staging: Path) -> Report:
        """Mark a student afresh, and leave their marked notebooks and other files in `staging`."""
        folder = self._course.folder("submitted", self._assignment, student)
        notes, fingerprint = list[str](), ""
        try:
            fingerprint = self._course.fingerprint(self._assignment, student)
            if glob.escape(student) != student:
                raise Unmarkable("nbgrader takes [, * and ? for a pattern; rename the folder")
            if re.search("[\ud800-\udfff]", student):
                raise Unmarkable("the folder's name is in an unknown encoding; rename it")
            if not folder.is_dir():
                raise Unmarkable(f"there is no folder {folder.relative_to(self._course.root)}")
            files = self._stage(folder, staging)
            for path in sorted(folder.glob("[!.]*")):
                if path.is_symlink() and Path(path.name) not in files:
                    notes.append(f"{path.name!r} is a link, and was not followed")
            for name in self._released:
                try:
                    notes += self._mark_notebook(name, student, folder, files, staging)
                except Unmarkable as error:
                    notes.append(str(error))
            if any(staging.glob("*.ipynb")):
                return Report(True, notes, fingerprint)
        except Exception as error:  # a notebook can send the marker anything
            notes.append(str(error) if isinstance(error, Unmarkable | OSError) else repr(error))
        if self._course.marks(self._assignment, student):
            notes.append("the marks from an earlier run still stand")
        return Report(False, notes, fingerprint)

    def _read_release(self) -> dict[str, Released]:
        if not self._source.is_dir():
            raise ValueError(f"the course has no assignment {self._assignment!r}")
        release, found = self._course.folder("release", self._assignment), {}
        with suppress(MissingEntry, FileNotFoundError), self._course.gradebook() as gradebook:
            for recorded in gradebook.find_assignment(self._assignment).notebooks:
                file = f"{recorded.name}.ipynb"
                notebook, solved = (nbformat.read(one / file, 4) for one in (release, self._source))
                for cell in notebook.cells:
                    cell.source = cells.embedded(cell)
                with_tests = {cell.name: cell.source for cell in recorded.source_cells}
                rubrics = {name_of(cell): rubric_in(cell.source) for cell in solved.cells}
                found[file] = Released(notebook, with_tests, rubrics)
            return found
        raise ValueError(
            f"{self._assignment} has not been generated, or a notebook of it has gone; "
            f"run nbgrader generate_assignment {self._assignment} --force"
        )

    def _stage(self, folder: Path, staging: Path) -> list[Path]:
        """Copy the student's other files, and the assignment's data over them. List the former."""
        theirs = cells.files_in(folder)
        origins = dict.fromkeys(theirs, folder)
        editable = self._course.config.Autograde.get("exclude_overwriting", {})
        for path in find_all_files(str(self._source), self._course.layout.ignore):
            name = Path(path).relative_to(self._source)
            if str(name) not in editable.get(self._assignment, []):
                origins[name] = self._source
        for name, origin in origins.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            if ".ipynb" not in str(name).lower():
                shutil.copyfile(origin / name, staging / name)
        timestamp_in(staging)  # a bad one must be refused before anything is saved
        return theirs

    def _mark_notebook(
        self, name: str, student: str, folder: Path, files: list[Path], staging: Path
    ) -> list[str]:
        fellows, released = self._released.keys() - {name}, self._released[name]
        path, notes = cells.find_notebook([one for one in files if one.name not in fellows], name)
        repaired = repair(cells.read_cells(folder / path), released)
        execute = JudgedExecute(self._judges[name], self._sandbox, **self._course.settings)
        execute.run(repaired.notebook, staging)
        about_run, by_hand = execute.review(repaired.other_numbers)
        notes += [*repaired.notes, *sanitise(repaired.notebook, released, files), *about_run]
        for step in (IgnorePattern, LimitOutput):
            step(**self._course.settings)(repaired.notebook, {})
        notes += self._compare(name, student, repaired, by_hand)
        nbformat.write(repaired.notebook, staging / name)
        return notes

    def _compare(
        self, name: str, student: str, repaired: Repaired, by_hand: dict[str, str]
    ) -> list[str]:
        """Hold each mark against the earlier one, which stays where no new one can be given."""
        notes, before = [], []
        earlier = self._course.marks(self._assignment, student)
        folder = self._course.folder("autograded", self._assignment, student)
        with suppress(Unmarkable):
            before = cells.read_cells(folder / name)
        for cell in filter(is_grade, repaired.notebook.cells):
            exercise = name_of(cell)
            parts = {exercise, f"{exercise}-answer"}
            was, now = (
                "".join(squeezed(one.source) for one in version if name_of(one) in parts)
                for version in (before, repaired.notebook.cells)
            )
            changed = was not in ("", now)
            automatic, manual = earlier.get((Path(name).stem, exercise), (None, None))
            if why := by_hand.get(exercise):
                cell.metadata.robustbw = {"score": automatic if automatic and not changed else None}
                what = "must be marked by hand" if score_of(cell) is None else "keeps its mark"
                notes.append(f"{exercise} {what}: {why}")
            score = score_of(cell)
            if manual is not None and changed:
                notes.append(f"{exercise} keeps its mark by hand, but the answer has changed")
            if manual is None and score == 0 and exercise in repaired.if_zero:
                notes.append(repaired.if_zero[exercise])
            if manual is None and score is not None and score < (automatic or 0):
                notes.append(f"{exercise} falls from {automatic:g} to {score:g}")
        return notes
