"""Write the papers and the keys of an exam."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_uppercase

import numpy as np
from jinja2 import Environment, PackageLoader

from robustbw._checks import whole_number
from robustbw.classroom.chapters import Chapter, Exercise
from robustbw.classroom.exams.questions import reminders, versions
from robustbw.classroom.exams.typesetting import FONT_SIZE, to_html

_PAGES = Environment(loader=PackageLoader(__package__), autoescape=True)
_PAGES.filters |= {
    "markdown": to_html,
    "rows": np.atleast_2d,
    # Not commas, since those group the thousands.
    "listed": lambda some: "; ".join(f"{one:z,.12g}" for one in np.ravel(some)).replace("-", "−"),
    "points": lambda n: "½ point" if n == 0.5 else f"{n:.3g} {'points' if n > 1 else 'point'}",
}


def write_exam(
    book_folder: Path,
    folder: Path,
    chosen: Sequence[tuple[Chapter, Exercise]],
    *,
    seed: int,
    count: int,
    title: str,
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
    for chapter, exercise in chosen:
        try:
            reminder = recalled.get(exercise.title, "")
            drawn = versions(chapter, exercise, seed, count)
            questions.append([one._replace(reminder=reminder) for one in drawn])
            to_html(f"{exercise.task}\n\n{reminder}\n\n{exercise.rubric}")  # to name a failure
        except ValueError as error:
            raise ValueError(f"exercise {exercise.title!r}: {error}") from None
    files, template = {}, _PAGES.get_template("exam.html", globals={"font_size": FONT_SIZE})
    for letter, version in zip(ascii_uppercase, zip(*questions, strict=True), strict=False):
        for kind in ("paper", "key"):
            page = template.render(
                title=title, version=letter, questions=version, is_key=kind == "key"
            )
            files[folder / f"{kind}s" / f"{kind}-{letter}.html"] = page
    for path, page in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    return list(files)
