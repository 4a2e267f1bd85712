"""`robustbw mark` and `robustbw grades`: mark an assignment, and export the marks.

Both say whose work needs a look. nbgrader is optional, so what needs it is imported late.
"""

from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from tqdm import tqdm

from robustbw._files import write_all
from robustbw._optional import require
from robustbw.classroom.marking.stopping import stop_requests
from robustbw.classroom.printable import one_line, plain, show
from robustbw.classroom.spreadsheet import as_text
from robustbw.cli._output import path_ending

if TYPE_CHECKING:
    from robustbw.classroom.marking.course_folder import CourseFolder
    from robustbw.classroom.marking.ledger import Ledger
    from robustbw.classroom.marking.marker import Marker


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommands."""
    about = "mark what students handed in for an assignment, and list whom to look at"
    warning = "This is no sandbox: the notebooks run with your rights."
    mark = add("mark", about, _mark, epilog=warning)
    mark.add_argument(
        "assignment", metavar="ASSIGNMENT", help="its folder's name, such as reserving"
    )
    whom = mark.add_mutually_exclusive_group().add_argument
    whom("--student", action="append", help="mark only this student; may be repeated")
    whom("--resume", action="store_true", help="mark only those whom a stopped run did not reach")

    about = "write the course's marks to a CSV file, and list whom to look at"
    grades = add("grades", about, _grades)
    option = grades.add_argument
    option("assignments", nargs="*", metavar="ASSIGNMENT", help="only these (default: all)")
    option(
        "-o",
        "--output",
        type=path_ending(".csv"),
        metavar="FILE",
        help="the file to write or replace (default: grades.csv in the course folder)",
    )
    option(
        "--verbatim",
        action="store_true",
        help="put no apostrophe before a name such as 007; for a program, not a spreadsheet",
    )
    for parser in (mark, grades):
        about = "the course folder (default: this one)"
        parser.add_argument("--course", type=Path, default=".", help=about)


def _course(options: Namespace) -> "CourseFolder":
    require("nbgrader", "grading")
    from robustbw.classroom.marking.course_folder import CourseFolder

    return CourseFolder.at(options.course)


def _mark(options: Namespace) -> None:
    course, assignment = _course(options), Path(options.assignment).name
    from robustbw.classroom.marking.ledger import opened
    from robustbw.classroom.marking.marker import Marker

    marker = Marker(course, assignment)
    with opened(course, assignment) as ledger, stop_requests() as stop:
        everyone = course.students()
        students = _chosen(everyone, ledger.waiting, options)
        if ledger.untold or ledger.waiting:
            where = f" at {plain(ledger.waiting[0])}" if ledger.waiting else ""
            _tell(ledger, f"The last run was stopped{where}.", "")
        ledger.begin(students, everyone)
        ledger.draft.lay_out()
        _mark_each(students, marker, ledger, stop)
        marked = sum(ledger.reports[student].marked for student in ledger.untold)
        _tell(ledger, f"Marked {marked} of {len(students)}.", _closing(ledger, assignment))
    if stop.is_set():
        raise KeyboardInterrupt


def _mark_each(students: list[str], marker: "Marker", ledger: "Ledger", stop: Event) -> None:
    with tqdm(students, unit="student", leave=False, disable=None) as progress:
        for student in progress:
            progress.set_postfix_str(plain(student))  # it stays on the screen after a kill
            try:
                report = marker.mark(student, ledger.draft, stop)
                if stop.is_set():
                    return
                ledger.enter(student, report)
            except (OSError, ValueError) as error:  # such as a full disk
                raise OSError(
                    f"stopped at {plain(student)}: {error}; go on with --resume"
                ) from None


def _chosen(students: list[str], waiting: list[str], options: Namespace) -> list[str]:
    if not students:
        raise ValueError("nothing has been handed in; save work in submitted/STUDENT/ASSIGNMENT")
    for student in options.student or []:
        if student not in students:
            raise ValueError(f"{student!r} has no folder in submitted, and is not in the gradebook")
    wanted = waiting if options.resume else options.student or students
    return [student for student in students if student in wanted]


def _tell(ledger: "Ledger", opening: str, closing: str) -> None:
    """Show the reports that have not been shown yet."""
    lines = [opening]
    headings = {False: "Not marked. They get no points from this run:", True: "Marked, but look:"}
    for was_marked, heading in headings.items():
        notes = [
            f"  {plain(student)}: {one_line(note)}"
            for student in ledger.untold
            for note in ledger.reports[student].notes
            if ledger.reports[student].marked == was_marked
        ]
        lines += ["", heading, *notes] if notes else []
    if len(lines) == 1 and ledger.untold and not ledger.waiting:
        lines.append("Nobody's work needs a look.")
    show("\n".join([*lines, "", closing] if closing else lines))
    ledger.told()


def _closing(ledger: "Ledger", assignment: str) -> str:
    if ledger.waiting:
        return (
            f"Marking has stopped at {plain(ledger.waiting[0])}. Students left as they were: "
            f"{len(ledger.waiting)}. To mark them, run: robustbw mark {assignment} --resume"
        )
    for name in ledger.untold:
        if as_text(name) != name or not name.isascii() or set(name) & set(',;"'):
            return f"Export with robustbw grades: nbgrader export can garble a name like {name!r}."
    return ""


def _grades(options: Namespace) -> None:
    course = _course(options)
    from robustbw.classroom.marking.grades import grade_rows, grades_csv

    rows = grade_rows(course, [Path(name).name for name in options.assignments])
    path = options.output or options.course / "grades.csv"
    write_all({path: grades_csv(rows, verbatim=options.verbatim)})
    scored = sum(row.score is not None for row in rows)
    lines = [f"Wrote {path}. Rows with a score: {scored} of {len(rows)}."]
    students = defaultdict(list)
    for row in rows:
        for note in row.notes:
            students[row.assignment, note].append(plain(row.student_id))
    for (assignment, note), names in students.items():
        lines += ["", f"{assignment}: {one_line(note)}", f"  {'; '.join(names)}"]
    show("\n".join(lines))
