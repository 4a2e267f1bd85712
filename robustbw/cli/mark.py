"""`robustbw mark` and `robustbw grades`: mark an assignment, and export the marks.

Both say whose work needs a look. nbgrader is optional, so what needs it is imported late.
"""

import re
import signal
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from robustbw._files import write_all
from robustbw._optional import require
from robustbw.classroom.printable import one_line, plain, show
from robustbw.classroom.spreadsheet import as_text
from robustbw.cli._output import path_ending

if TYPE_CHECKING:
    from robustbw.classroom.marking.course_folder import CourseFolder
    from robustbw.classroom.marking.ledger import Ledger


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommands."""
    about = "mark what students handed in for an assignment, and list whom to look at"
    mark = add("mark", about, _mark)
    mark.add_argument("assignment", metavar="ASSIGNMENT", help="its folder, such as reserving")
    mark.add_argument("--no-sandbox", action="store_true", help="run the work with all your rights")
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
    for package in ("nbgrader", "filelock"):
        require(package, "grading")
    from robustbw.classroom.marking.course_folder import CourseFolder

    return CourseFolder(options.course)


def _mark(options: Namespace) -> None:
    course, assignment = _course(options), Path(options.assignment).name
    from robustbw.classroom.marking.ledger import opened
    from robustbw.classroom.marking.marker import Marker

    marker = Marker(course, assignment, sandbox=not options.no_sandbox)
    with opened(course, assignment) as ledger:
        everyone = course.students()
        if not everyone:
            raise ValueError("nothing is handed in; save work in submitted/STUDENT/ASSIGNMENT")
        if unknown := [name for name in options.student or [] if name not in everyone]:
            raise ValueError(f"{unknown[0]!r} has no folder in submitted, and is not enrolled")
        wanted = ledger.waiting if options.resume else options.student or everyone
        students = [student for student in everyone if student in wanted]
        if ledger.waiting:
            show(f"The last run was stopped at {plain(ledger.waiting[0])}.")
        ledger.begin(students, everyone)
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # `kill` acts as Ctrl-C
        try:
            with tqdm(students, unit="student", leave=False, disable=None) as progress:
                for student in progress:
                    progress.set_postfix_str(plain(student))  # it stays on the screen after a kill
                    ledger.enter(student, marker.mark(student, ledger.staging(student)))
        finally:
            signal.signal(signal.SIGTERM, before)
            ledger.commit()
            # A run that was killed showed nothing, so its resumption shows the whole class.
            show(_summary(ledger, everyone if options.resume else students, assignment))


def _summary(ledger: "Ledger", students: list[str], assignment: str) -> str:
    done = [name for name in students if name in ledger.reports and name not in ledger.waiting]
    lines = [f"Marked {sum(ledger.reports[name].marked for name in done)} of {len(students)}."]
    headings = {False: "Not marked. They get no points from this run:", True: "Marked, but look:"}
    for was_marked, heading in headings.items():
        notes = [
            f"  {plain(student)}: {one_line(note)}"
            for student in done
            for note in ledger.reports[student].notes
            if ledger.reports[student].marked == was_marked
        ]
        lines += ["", heading, *notes] if notes else []
    if ledger.waiting:
        lines.append(
            f"\nMarking has stopped at {plain(ledger.waiting[0])}. Students left as they were: "
            f"{len(ledger.waiting)}. To mark them, run: robustbw mark {assignment} --resume"
        )
    elif len(lines) == 1:
        lines.append("Nobody's work needs a look.")
    if odd := [one for one in done if as_text(one) != one or re.search('[^ -~]|[,;"]', one)]:
        lines += ["", f"Use robustbw grades: nbgrader export can garble a name like {odd[0]!r}."]
    return "\n".join(lines)


def _grades(options: Namespace) -> None:
    course = _course(options)
    from robustbw.classroom.marking.grades import grade_rows, grades_csv

    rows = grade_rows(course, [Path(name).name for name in options.assignments])
    path = options.output or options.course / "grades.csv"
    write_all({path: grades_csv(rows, verbatim=options.verbatim)})
    scored = sum(row["score"] is not None for row in rows)
    lines = [f"Wrote {path}. Rows with a score: {scored} of {len(rows)}."]
    students = defaultdict(list)
    for row in rows:
        for note in row["notes"]:
            students[row["assignment"], note].append(plain(row["student_id"]))
    for (assignment, note), names in students.items():
        lines += ["", f"{assignment}: {one_line(note)}", f"  {'; '.join(names)}"]
    show("\n".join(lines))
