"""Mark one student at a time, so that nobody can stop the class. Their own files are only read."""

import glob
import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from nbgrader.api import MissingEntry  # type: ignore[import-untyped]
from nbgrader.preprocessors import IgnorePattern, LimitOutput  # type: ignore[import-untyped]
from nbgrader.utils import find_all_files  # type: ignore[import-untyped]

from robustbw.classroom.marking.assignment import rubric_in
from robustbw.classroom.marking.course_folder import (
    CourseFolder,
    grades_of,
    score_of,
    submission_in,
)
from robustbw.classroom.marking.execution import JudgedExecute
from robustbw.classroom.marking.handed_in import (
    Unmarkable,
    files_in,
    find_notebook,
    read_cells,
    squeezed,
)
from robustbw.classroom.marking.judge import Judge
from robustbw.classroom.marking.ledger import Report
from robustbw.classroom.marking.pictures import make_safe, with_pictures
from robustbw.classroom.marking.released import Released, has_points, name_of
from robustbw.classroom.marking.repair import Repaired, repair
from robustbw.classroom.notebooks import read_notebook
from robustbw.classroom.sandbox import Sandbox


class Marker:
    """The marker of one assignment in a course that `write_course` laid out.

    Raises:
        ValueError: The assignment has not been generated, or its set-up fails.
        OSError: A `sandbox` is wanted, and there is none.
    """

    def __init__(self, course: CourseFolder, assignment: str, *, sandbox: bool) -> None:
        self._course, self._assignment = course, assignment
        self._source = course.folder("source", assignment)
        self._released = self._read_release()
        self._judges = {name: Judge(one, self._source) for name, one in self._released.items()}
        self._sandbox = Sandbox(course.root, enabled=sandbox)

    def mark(self, student: str, staging: Path) -> Report:
        """Mark a student afresh, and leave their marked notebooks and other files in `staging`."""
        folder = self._course.folder("submitted", self._assignment, student)
        notes: list[str] = []
        fingerprint = ""
        with self._course.gradebook() as gradebook:
            earlier = grades_of(submission_in(gradebook, self._assignment, student))
        try:
            fingerprint = self._course.fingerprint(self._assignment, student)
            if notebooks := self._repaired(student, folder, notes):
                self._stage(folder, staging)
                for name, repaired in notebooks.items():
                    notes += self._run(student, name, repaired, staging, earlier)
                return Report(True, notes, fingerprint)
        except Exception as error:  # a notebook can send the marker anything
            notes.append(str(error))
        notes += ["the marks from an earlier run still stand"] if earlier else []
        return Report(False, notes, fingerprint)

    def _read_release(self) -> dict[str, Released]:
        if not self._source.is_dir():
            raise ValueError(f"the course has no assignment {self._assignment!r}")
        release, found = self._course.folder("release", self._assignment), {}
        with suppress(MissingEntry, FileNotFoundError), self._course.gradebook() as gradebook:
            for recorded in gradebook.find_assignment(self._assignment).notebooks:
                file = f"{recorded.name}.ipynb"
                solved, _ = read_notebook(self._source / file)
                cells, metadata = read_notebook(release / file)
                found[recorded.name] = Released(
                    cells=cells,
                    with_tests={cell.name: cell.source for cell in recorded.source_cells},
                    rubrics={name_of(cell): rubric_in(cell.source) for cell in solved},
                    untouched=read_cells(release / file),
                    metadata=metadata,
                )
            return found
        raise ValueError(
            f"{self._assignment} has not been generated, or a notebook of it has gone; "
            f"run nbgrader generate_assignment {self._assignment} --force"
        )

    def _repaired(self, student: str, folder: Path, notes: list[str]) -> dict[str, Repaired]:
        if glob.escape(student) != student:
            raise Unmarkable("nbgrader takes [, * and ? for a pattern; rename the folder")
        if re.search("[\ud800-\udfff]", student):
            raise Unmarkable("the folder's name is in an unknown encoding; rename it")
        if not folder.is_dir():
            raise Unmarkable(f"there is no folder {folder.relative_to(self._course.root)}")
        links = {path for path in folder.glob("[!.]*") if path.is_symlink()} - {*files_in(folder)}
        notes += [f"{path.name!r} is a link, and was not followed" for path in sorted(links)]
        notebooks = {}
        for name, released in self._released.items():
            others = [f"{other}.ipynb" for other in self._released if other != name]
            try:
                path, about_files = find_notebook(folder, f"{name}.ipynb", others)
                cells, about_pictures = with_pictures(read_cells(path), folder, released)
                notebooks[name] = repair(cells, released)
                notes += [*about_files, *notebooks[name].notes, *about_pictures]
            except Unmarkable as error:
                notes.append(str(error))
        return notebooks

    def _stage(self, folder: Path, staging: Path) -> None:
        """Copy the student's modules and time of handing in, and then the assignment's own data."""
        ours = map(Path, find_all_files(str(self._source), self._course.layout.ignore))
        editable = self._course.config.Autograde.get("exclude_overwriting", {})
        files = {path.relative_to(folder): path for path in files_in(folder)}
        for path in ours:
            if str(name := path.relative_to(self._source)) not in editable.get(
                self._assignment, []
            ):
                files[name] = path
        staging.mkdir(parents=True)
        for name, path in files.items():
            if ".ipynb" not in str(name).lower():
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, staging / name)
        self._course.timestamp(staging)

    def _run(
        self, student: str, name: str, repaired: Repaired, staging: Path, earlier: dict[Any, Any]
    ) -> list[str]:
        """Run a notebook and save it. Return notes, which compare it with any earlier marks."""
        notebook, path, settings = (
            repaired.notebook,
            staging / f"{name}.ipynb",
            self._course.settings,
        )
        execute = JudgedExecute(self._judges[name], self._sandbox, **settings)
        execute.run(notebook, staging)
        notes, by_hand = execute.review(repaired.other_numbers)
        notes += make_safe(notebook, self._released[name])
        for step in (IgnorePattern, LimitOutput):
            step(**settings)(notebook, {})
        before = []
        with suppress(Unmarkable):
            before = read_cells(
                self._course.folder("autograded", self._assignment, student) / path.name
            )
        for cell in filter(has_points, notebook.cells):
            exercise = name_of(cell)
            old, parts = earlier.get((name, exercise)), {exercise, f"{exercise}-answer"}
            was = "".join(one.source for one in before if one.name in parts)
            now = "".join(one.source for one in notebook.cells if name_of(one) in parts)
            changed = bool(was) and squeezed(was) != squeezed(now)
            if why := by_hand.get(exercise):
                kept = old.auto_score if old and not changed else None
                cell.metadata.robustbw = {"score": kept}
                what = "must be marked by hand" if kept is None else "keeps its earlier mark"
                notes.append(f"{exercise} {what}: {why}")
            score = score_of(cell)
            if old and old.manual_score is not None:
                if changed:
                    notes.append(f"{exercise} keeps its mark by hand, but the answer has changed")
                continue
            if score == 0 and exercise in repaired.if_zero:
                notes.append(repaired.if_zero[exercise])
            if old and score is not None and score < (old.auto_score or 0):
                notes.append(f"{exercise} falls from {old.auto_score:g} to {score:g}")
        nbformat.write(notebook, path)  # type: ignore[no-untyped-call]
        return notes
