import re
from pathlib import Path

import pytest
from small_book import read, solution, task, text, write_book

from robustbw.classroom import write_course, write_worksheets
from robustbw.classroom.chapters import read_chapters

BOOK = Path(__file__).parents[3] / "book"
RUBRIC = "- 1 point: SECRET start.\n- 1 point: SECRET end."


def book_with(folder, rubric):
    return write_book(folder, [text("# T"), task(), solution("So."), text(rubric, "rubric")])


def test_every_written_exercise_has_a_rubric_whose_points_add_up():
    written = [one for c in read_chapters(BOOK) for one in c.exercises if not one.checked]
    assert written
    points = {
        one.title: sum(map(int, re.findall(r"(?m)^- (\d) point", one.rubric))) for one in written
    }
    assert points == {one.title: one.stars for one in written}


def test_no_rubric_shows_on_the_site():
    tags = [c.metadata.get("tags", []) for path in BOOK.glob("*.ipynb") for c in read(path).cells]
    assert {tuple(one) for one in tags if "rubric" in one} == {("rubric", "remove-cell")}


@pytest.mark.parametrize("form", ["%s", "```{admonition} Rubric\n:class: dropdown\n\n%s\n```"])
def test_the_instructors_version_has_the_rubric_and_the_worksheet_does_not(form, tmp_path):
    book = book_with(tmp_path / "book", form % RUBRIC)
    [worksheet] = write_worksheets(book, tmp_path / "sheets")
    _, source = write_course(book, tmp_path)
    assert RUBRIC in read(source).cells[-1].source
    assert b"SECRET" not in worksheet.read_bytes()


@pytest.mark.parametrize(
    ("rubric", "message"),
    [("- 1 point: All.", "each star: 2, not 1"), ("- 2 points: All.", "must start with")],
)
def test_a_rubric_that_does_not_add_up_is_refused(rubric, message, tmp_path):
    with pytest.raises(ValueError, match=f"'A task': .*{message}"):
        read_chapters(book_with(tmp_path, rubric))
