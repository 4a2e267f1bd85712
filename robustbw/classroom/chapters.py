"""Find the exercises in the book's chapters, by the tags on their cells.

- `setup`: code that the exercises need.
- `exercise`: Markdown that opens with ``### Title`` and a line such as ``**Prove** · ★★☆``,
  then any code cells with the given numbers or a slider.
- `answer`: a stub whose last statement calls `check`. Without one, the answer is in words.
- `solution`: the worked solution, in Markdown and in code.
- `rubric`: Markdown after the solution, with a line ``- 1 point: ...`` for each star. It is for
  whoever marks an answer in words, and it may be left out. A dropdown around the lines keeps
  them folded in JupyterLab.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from robustbw.classroom.myst import first_myst, parser, unwrapped
from robustbw.classroom.notebooks import Cell, read_notebook

_TAGS = ("setup", "exercise", "answer", "solution", "rubric")
_FOR_THE_MARKER = ("solution", "rubric")
_TYPES = {"setup": ("code",), "answer": ("code",), "rubric": ("markdown",)}
_KIND_AND_STARS = re.compile(r"\*\*[^*\n]+\*\* · (★+)☆*")


class Part(NamedTuple):
    """A tagged cell of a chapter."""

    tag: str
    type: str
    source: str


@dataclass(frozen=True)
class Exercise:
    """An exercise. A student may see `parts`, but neither `solution` nor `rubric`."""

    title: str
    stars: int
    parts: tuple[Part, ...]
    solution: tuple[Part, ...]
    rubric: str = ""

    @property
    def checked(self) -> bool:
        """Whether `check` judges the answer. If not, it is given in words."""
        return any(part.tag == "answer" for part in self.parts)

    @property
    def task(self) -> str:
        """Its words, without its title and its stars."""
        words = "\n\n".join(part.source for part in self.parts if part.type == "markdown")
        return _KIND_AND_STARS.split(words, maxsplit=1)[-1].strip()


@dataclass(frozen=True)
class Chapter:
    """What a worksheet needs of a chapter."""

    stem: str
    title: str
    setup: tuple[str, ...]
    exercises: tuple[Exercise, ...]


def read_chapters(book_folder: Path) -> list[Chapter]:
    """Return the chapters that have exercises, in the order of their file names."""
    if not book_folder.is_dir():
        raise ValueError(f"{book_folder} is not a folder; name the one with the book's chapters")
    chapters = []
    for path in sorted(book_folder.glob("[!.]*.ipynb")):
        cells, _ = read_notebook(path)
        try:
            if chapter := _chapter(path.stem, cells):
                chapters.append(chapter)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
    return chapters


def split_check(source: str) -> tuple[str, str]:
    """Split a cell into its code and the closing call of `check`, which is "" if there is none."""
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise ValueError(f"line {error.lineno} of a cell is not Python: {error.msg}") from None
    match statements:
        case [*_, ast.Expr(ast.Call(ast.Name("check")), col_offset=0) as call]:
            lines = source.split("\n")
            start = call.lineno - 1
            return "\n".join(lines[:start]).rstrip(), "\n".join(lines[start:]).rstrip()
    return source, ""


def _chapter(stem: str, cells: list[Cell]) -> Chapter | None:
    parts = [part for cell in cells if (part := _part(cell))]
    groups = _groups([part for part in parts if part.tag != "setup"])
    if not groups:
        return None
    setup = tuple(part.source for part in parts if part.tag == "setup")
    blocks = (one for c in cells if c.type == "markdown" for one in parser().parse(c.source))
    title = next((text.content for one, text in pairwise(blocks) if one.tag == "h1"), None)
    if title is None:
        raise ValueError("the chapter has no title; it needs a line that starts with '# '")
    return Chapter(stem, title, setup, tuple(map(_exercise, groups)))


def _part(cell: Cell) -> Part | None:
    tags = [tag for tag in _TAGS if tag in cell.metadata.get("tags", ())]
    if not tags:
        return None
    source = cell.source.strip()
    # A cell tagged both exercise and solution would carry the solution into the worksheet.
    if len(tags) > 1:
        raise ValueError(f"the cell {source!r:.40} is tagged {' and '.join(tags)}; keep one tag")
    allowed = _TYPES.get(tags[0], ("code", "markdown"))
    if cell.type not in allowed:
        raise ValueError(f"the {tags[0]} cell {source!r:.40} must be {' or '.join(allowed)}")
    return Part(tags[0], cell.type, source)


def _groups(parts: list[Part]) -> list[list[Part]]:
    """Put each exercise's cells together. A heading starts the next."""
    groups: list[list[Part]] = []
    for part in parts:
        if (part.tag, part.type) == ("exercise", "markdown") and part.source.startswith("### "):
            groups.append([])
        elif not groups:
            raise ValueError(
                f"the {part.tag} cell {part.source!r:.40} belongs to no exercise; "
                "an exercise opens with '### Title'"
            )
        elif part.tag not in _FOR_THE_MARKER and groups[-1][-1].tag in _FOR_THE_MARKER:
            raise ValueError(
                f"the {part.tag} cell {part.source!r:.40} follows a solution; "
                "move it up, or open a new exercise with '### Title'"
            )
        groups[-1].append(part)
    return groups


def _exercise(group: list[Part]) -> Exercise:
    title, *rest = (one.content for one in parser().parse(group[0].source) if one.type == "inline")
    if not rest or not (line := _KIND_AND_STARS.match(rest[0])):
        raise ValueError(
            f"exercise {title!r} needs a line like '**By hand** · ★☆☆' under its title"
        )
    parts = tuple(part for part in group if part.tag not in _FOR_THE_MARKER)
    solution = tuple(part for part in group if part.tag == "solution")
    rubric = "\n".join(unwrapped(part.source) for part in group if part.tag == "rubric")
    exercise = Exercise(title, len(line[1]), parts, solution, rubric)
    if fault := next(_faults(exercise), None):
        raise ValueError(f"exercise {title!r}: {fault}")
    return exercise


def _faults(exercise: Exercise) -> Iterator[str]:
    for part in exercise.parts:
        if part.type == "markdown" and (myst := first_myst(part.source)):
            yield f"{myst!r} is MyST, which a worksheet cannot show; use plain Markdown"
    answers = [part.source for part in exercise.parts if part.tag == "answer"]
    if len(answers) > 1:
        yield f"there are {len(answers)} answer cells; there can be only one"
    if answers and not split_check(answers[0])[1]:
        yield "the answer cell must end with a call of check"
    lines = [line for line in exercise.rubric.splitlines() if line.strip()]
    for line in lines:
        if not line.startswith("- 1 point: "):
            yield f"the rubric's line {line!r:.40} must start with '- 1 point: '"
    if lines and len(lines) != exercise.stars:
        yield f"the rubric needs one line for each star: {exercise.stars}, not {len(lines)}"
