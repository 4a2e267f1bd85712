"""`robustbw worksheets`, `course`, `exam` and `questions`: the book's exercises, to hand out."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from robustbw import classroom
from robustbw._optional import require


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommands."""
    about = "write each chapter's exercises, without solutions, as a notebook to hand out"
    worksheets = add("worksheets", about, _worksheets)
    about = "lay out an nbgrader course with an assignment for each chapter, replacing nothing"
    course = add("course", about, _course)
    for parser in (worksheets, course):
        parser.add_argument(
            "--address",
            default="",
            metavar="URL",
            help="the book's site, from which a notebook installs robustbw if it is missing "
            "(default: it asks the student for the wheel)",
        )
    about = "write several versions of an exam to print, with fresh numbers, and their keys"
    exam = add("exam", about, _exam)
    option = exam.add_argument
    option("--seed", type=int, required=True, help="decides the numbers, so keep it secret")
    option("--versions", type=int, default=4, help="how many to write (default: %(default)s)")
    option(
        "--questions",
        nargs="+",
        default=[],
        metavar="NAME",
        help="exercises by title, or chapters by file name (default: all with fresh numbers)",
    )
    option("--title", default="Exam", help="the heading of each paper (default: %(default)s)")
    questions = add("questions", "list the exercises that an exam can set", _questions)
    folders = {
        worksheets: "where the worksheets go",
        course: "the course folder",
        exam: "where the papers and the keys go",
    }
    for parser, about in folders.items():
        parser.add_argument("folder", type=Path, metavar="FOLDER", help=about)
    for parser in (*folders, questions):
        about = "the folder with the chapters (default: book)"
        parser.add_argument("--book", type=Path, default="book", help=about)


def _worksheets(options: Namespace) -> None:
    paths = classroom.write_worksheets(options.book, options.folder, address=options.address)
    if not paths:
        raise ValueError(f"no notebook in {options.book} has exercises; name the book with --book")
    for path in paths:
        print(f"wrote {path}")


def _course(options: Namespace) -> None:
    added = classroom.write_course(options.book, options.folder, address=options.address)
    for path in added:
        print(f"wrote {path}")
    for path in sorted(set(options.folder.glob("source/*/*.ipynb")) - set(added)):
        print(f"kept {path}")
    print(f"Next, in {options.folder}, run: nbgrader generate_assignment NAME")
    print("When the work is in, run there: robustbw mark NAME, and then robustbw grades")


def _exam(options: Namespace) -> None:
    require("jinja2", "grading")
    from robustbw.classroom.exams.exam import write_exam
    from robustbw.classroom.exams.questions import choose

    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as notes:
        chosen = choose(options.book, options.questions)
    for note in notes:
        print(f"note: {note.message}", file=sys.stderr)
    terms = {"seed": options.seed, "count": options.versions, "title": options.title}
    for path in write_exam(options.book, options.folder, chosen, **terms):
        print(f"wrote {path}")
    print("Open each in a browser, and print it.")


def _questions(options: Namespace) -> None:
    from robustbw.classroom.exams.questions import on_paper

    print(f"{'chapter':20}points  {'answer':15}title")
    for chapter, exercise in on_paper(options.book):
        kind = "fresh numbers" if exercise.checked else "in words"
        print(f"{chapter.stem:19} {exercise.stars:<8}{kind:15}{exercise.title}")
