"""`robustbw worksheets`, `course` and `exam`: the book's exercises, in three forms to hand out."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from robustbw import classroom
from robustbw._optional import require


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommands."""
    about = "write each chapter's exercises, without solutions, as a notebook to hand out"
    worksheets = _with_folders(add("worksheets", about, _worksheets), "where the worksheets go")
    about = "lay out an nbgrader course with an assignment for each chapter, replacing nothing"
    course = _with_folders(add("course", about, _course), "the course folder")
    for parser in (worksheets, course):
        parser.add_argument(
            "--address",
            default="",
            metavar="URL",
            help="the book's site, from which a notebook installs robustbw if it is missing "
            "(default: it asks the student for the wheel)",
        )
    about = "write several versions of an exam to print, with fresh numbers, and their keys"
    exam = _with_folders(add("exam", about, _exam), "where the papers and the keys go")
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


def _with_folders(parser: ArgumentParser, about: str) -> ArgumentParser:
    option = parser.add_argument
    option("folder", type=Path, metavar="FOLDER", help=about)
    option("--book", type=Path, default="book", help="the folder with the chapters (default: book)")
    return parser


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
    require("mistune", "grading")
    from robustbw.classroom.exams.exam import write_exam

    terms = {"seed": options.seed, "count": options.versions, "title": options.title}
    for path in write_exam(options.book, options.folder, options.questions, **terms):
        print(f"wrote {path}")
    print("Open each in a browser, and print it.")
