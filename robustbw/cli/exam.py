"""`robustbw exam`: printable versions of an exam, with fresh numbers, and their keys."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from robustbw._optional import require


def add_commands(add: Callable[..., ArgumentParser]) -> None:
    """Add the subcommand."""
    about = "write several versions of an exam to print, with fresh numbers, and their keys"
    parser = add("exam", help=about, description=about)
    option = parser.add_argument
    option("folder", type=Path, metavar="FOLDER", help="where the papers and the keys go")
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
    option("--book", type=Path, default="book", help="the folder with the chapters (default: book)")
    parser.set_defaults(run=_run)


def _run(options: Namespace) -> None:
    require("mistune", "grading")
    from robustbw.classroom.exams.exam import write_exam

    paths = write_exam(
        options.book,
        options.folder,
        options.questions,
        seed=options.seed,
        count=options.versions,
        title=options.title,
    )
    for path in paths:
        print(f"wrote {path}")
    print("Open each in a browser, and print it.")
