"""Marking a chapter of the instructor's own, which has its own `check` and no rubrics."""

import pytest
from confinement import FLAGS
from hand_in import Work, generated, points
from small_book import cells, code, write_book

from robustbw.classroom import write_course
from robustbw.cli import main

pytestmark = pytest.mark.slow

PEAK, TOTAL = "1-the-peak-answer", "2-the-total-answer"


def test_it_is_marked_and_a_cell_that_hangs_is_reported(tmp_path, capsys, monkeypatch):
    # A cell that reports a timeout stands in for one that hangs, so the test waits for no clock.
    hangs = "class CellTimeoutError(Exception): pass\nraise CellTimeoutError"
    course = generated(tmp_path, [code("%config Completer.greedy = True", "setup"), *cells()])
    answers = {
        "Ann Ω": {PEAK: "answer = np.int64(9)", TOTAL: "from mine import total"},
        "bob": {PEAK: "demand = [1]\nanswer = 1", TOTAL: hangs},
    }
    for student, written in answers.items():
        work = Work(course / "release/peaks/peaks.ipynb", written)
        work.add("directions", code("import numpy as np"))
        path = work.save(course / "submitted" / student / "peaks/peaks.ipynb")
        path.with_name("mine.py").write_text("total = sum")
    monkeypatch.chdir(course)
    assert main(["mark", "peaks", *FLAGS]) == 0
    assert (points(course, "peaks", "Ann Ω"), points(course, "peaks", "bob")) == (
        [1, 3, 0],
        [0] * 3,
    )
    _, _, _, replaced, stopped, *_ = capsys.readouterr().out.splitlines()
    assert replaced.startswith("  bob: 1-the-peak earns nothing")
    assert stopped == f"  bob: the cell {TOTAL} was stopped after 120 s"

    assert main(["mark", "peaks", "--student", "eve", *FLAGS]) == 1
    assert "'eve' has no folder" in capsys.readouterr().err


def test_a_set_up_that_fails_here_marks_nobody(tmp_path, capsys):
    course = generated(tmp_path, [code("import not_installed", "setup"), *cells()])
    assert main(["mark", "peaks", "--course", str(course), *FLAGS]) == 1
    assert "nothing has been marked: ModuleNotFoundError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("folder", "assignment", "message"),
    [
        ("book", "peaks", "has no nbgrader_config.py"),
        ("course", "troughs", "has no assignment 'troughs'"),
        ("course", "peaks", "run nbgrader generate_assignment peaks"),
    ],
)
def test_the_command_refuses_in_one_line(folder, assignment, message, tmp_path, capsys):
    write_course(write_book(tmp_path / "book"), tmp_path / "course")
    assert main(["mark", assignment, "--course", str(tmp_path / folder), *FLAGS]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
