"""Write the papers and the keys of an exam."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_uppercase

from robustbw._checks import whole_number
from robustbw.classroom.exams import pages
from robustbw.classroom.exams.questions import choose, reminders, task_of, versions
from robustbw.classroom.exams.typesetting import to_html


def write_exam(
    book_folder: Path, folder: Path, names: Sequence[str], *, seed: int, count: int, title: str
) -> list[Path]:
    """Write `count` versions, each as a paper and a key, and return the files.

    The same seed gives the same numbers. It is written nowhere.

    Raises:
        ValueError: A question cannot be set, or the folder has an exam. Nothing is written.
    """
    whole_number("seed", seed, 0)
    if not 1 <= count <= len(ascii_uppercase):
        raise ValueError(f"versions is {count}; it must be from 1 to {len(ascii_uppercase)}")
    # Any earlier file would do harm: a key that is left over looks like one of the new exam's.
    if earlier := [*folder.glob("papers/*.html"), *folder.glob("keys/*.html")]:
        raise ValueError(f"{earlier[0]} exists already; choose a new folder")
    questions, recalled = [], reminders(book_folder)
    for chapter, exercise in choose(book_folder, names):
        try:
            reminder = recalled.get(exercise.title, "")
            drawn = versions(chapter, exercise, seed, count)
            questions.append([one._replace(reminder=reminder) for one in drawn])
            to_html(f"{task_of(exercise)}\n\n{reminder}\n\n{exercise.rubric}")  # to name a failure
        except ValueError as error:
            raise ValueError(f"exercise {exercise.title!r}: {error}") from None
    files = {}
    for letter, version in zip(ascii_uppercase, zip(*questions, strict=True), strict=False):
        files[folder / "papers" / f"paper-{letter}.html"] = pages.paper(title, letter, version)
        files[folder / "keys" / f"key-{letter}.html"] = pages.key(title, letter, version)
    for path, page in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    return list(files)
