"""The page for instructors says only what is so."""

import re
import shlex
from pathlib import Path

import pytest
from confinement import SANDBOX
from small_book import read

from robustbw.classroom import tournament, write_worksheets
from robustbw.classroom.chapters import read_chapters
from robustbw.cli import main

BOOK = Path(__file__).parents[2] / "book"
PAGE = (BOOK / "instructors.md").read_text(encoding="utf-8")


def test_the_starter_is_a_working_entry(tmp_path):
    [starter] = re.findall(r":caption: starter\.py\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "starter.py").write_text(starter, encoding="utf-8")
    standings = tournament(tmp_path, seed=1, instances=1, weeks=5, own_work=True, sandbox=SANDBOX)
    assert "starter" in standings.results
    assert not standings.messages


def test_the_term_teaches_every_chapter():
    term = PAGE.partition("## A full term")[2].partition("\n## ")[0]
    rows = "".join(line for line in term.splitlines() if line.startswith("|"))
    assert set(re.findall(r"\(([\w-]+)\.ipynb\)", rows)) == {c.stem for c in read_chapters(BOOK)}


@pytest.mark.parametrize(("exam", "questions"), [("midterm", 5), ("final", 6)])
def test_the_exams_can_be_set(exam, questions, tmp_path):
    [line] = re.findall(rf"robustbw (exam \.\./{exam} .*)", PAGE)
    command, _, *options = shlex.split(line.replace("SEED", "1"))
    assert main([command, str(tmp_path), *options, "--book", str(BOOK)]) == 0
    assert len(list(tmp_path.glob("*/*.html"))) == 8
    assert (tmp_path / "papers/paper-A.html").read_text("utf-8").count("<section>") == questions


def test_the_exercises_named_in_italics_exist(tmp_path):
    cells = [cell for path in write_worksheets(BOOK, tmp_path) for cell in read(path).cells]
    titles = {cell.source.partition("\n")[0].removeprefix("### ") for cell in cells}
    named = set(re.findall(r"(?<!\*)\*([A-Z][^*\n]+)\*(?!\*)", PAGE)) - {
        "By hand",
        "Construct",
        "Program",
    }
    assert named
    assert named <= titles
