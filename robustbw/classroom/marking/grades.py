"""The marks as a table, in the columns of `nbgrader export`, with the reasons to doubt each row."""

from collections.abc import Sequence
from typing import Any

from robustbw.classroom.marking.course_folder import CourseFolder, submission_in
from robustbw.classroom.marking.ledger import Ledger, opened
from robustbw.classroom.printable import one_line
from robustbw.classroom.spreadsheet import as_text, csv_bytes

_PERSON = ("last_name", "first_name", "email")


def grade_rows(course: CourseFolder, assignments: Sequence[str]) -> list[dict[str, Any]]:
    """Return a row for every student in each of these assignments, or in all if none is named."""
    with course.gradebook() as gradebook:
        generated = [assignment.name for assignment in gradebook.assignments]
    rows = []
    for name in dict.fromkeys(assignments or generated):
        if name not in generated:
            raise ValueError(f"no assignment {name!r} has been generated in this course")
        with opened(course, name) as ledger, course.gradebook() as gradebook:
            enrolled = {student.id: student for student in gradebook.students}
            assignment = gradebook.find_assignment(name)
            for student in course.students():
                # One who has not been marked gets empty scores, not 0.
                work = submission_in(gradebook, name, student)
                row = {
                    "assignment": name,
                    "duedate": str(assignment.duedate or ""),
                    "timestamp": str((work and work.timestamp) or ""),
                    "student_id": student,
                    **{part: getattr(enrolled.get(student), part, "") or "" for part in _PERSON},
                    "raw_score": work and work.score,
                    "late_submission_penalty": work and work.late_submission_penalty,
                    "score": work and max(0.0, work.score - work.late_submission_penalty),
                    "max_score": assignment.max_score,
                }
                rows.append(row | {"notes": _notes(course, ledger, name, student, bool(work))})
    if not rows:
        raise ValueError("there are no marks yet; run robustbw mark ASSIGNMENT first")
    return rows


def grades_csv(rows: Sequence[dict[str, Any]], *, verbatim: bool) -> bytes:
    """Return the file. Unless `verbatim`, no name in it can turn into a number or a formula."""
    lines = [list(rows[0])]
    for row in rows:
        row = row | {"notes": "; ".join(map(one_line, row["notes"]))}
        for name in () if verbatim else ("assignment", "student_id", *_PERSON, "notes"):
            row[name] = as_text(row[name])
        lines.append(list(row.values()))
    return csv_bytes(lines)


def _notes(course: CourseFolder, ledger: Ledger, name: str, student: str, known: bool) -> list[str]:
    notes = [] if known else ["no score"]
    report = ledger.reports.get(student)
    if student in ledger.waiting:
        notes.append("marking was stopped before it got here; run robustbw mark with --resume")
    elif report and report.fingerprint != course.fingerprint(name, student):
        notes.append("the files have changed since robustbw mark saw them; run it again")
    elif not report and not known:
        handed_in = course.folder("submitted", name, student).exists()
        notes.append("robustbw mark has not seen the work" if handed_in else "nothing handed in")
    for (_, cell), marks in sorted(course.marks(name, student).items()):
        notes += [f"{cell} has no mark yet, and counts as 0"] if marks == (None, None) else []
    return [*notes, *(report.notes if report else [])]
