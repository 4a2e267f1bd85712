"""However a run is stopped, each student is as they were or fully marked."""

import signal
import subprocess
import sys

import pytest
from confinement import FLAGS
from hand_in import Work, exported, generated, points

from robustbw.classroom.marking.course_folder import CourseFolder
from robustbw.classroom.marking.ledger import opened
from robustbw.cli import main

pytestmark = pytest.mark.slow

PEAK, TOTAL = "1-the-peak-answer", "2-the-total-answer"


def hand_in(course, student, total="total = sum", peak="answer = 9"):
    work = Work(course / "release/peaks/peaks.ipynb", {PEAK: peak, TOTAL: total})
    work.save(course / "submitted" / student / "peaks/peaks.ipynb")


def mark(course, *options):
    return main(["mark", "peaks", "--course", str(course), *options, *FLAGS])


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
def test_a_signal_in_the_middle_of_a_notebook(name, status, tmp_path, capsys):
    course = generated(tmp_path)
    hand_in(course, "bob")
    assert mark(course) == 0
    notebook = course / "autograded/bob/peaks/peaks.ipynb"
    before = notebook.read_bytes()
    hand_in(course, "ann", "import not_here\ntotal = sum")
    # The kernel's parent is the command below, so the signal comes at a known moment.
    stops = f"import os, time\nos.kill(os.getppid(), {getattr(signal, name)})\ntime.sleep(999)"
    hand_in(course, "bob", stops, peak="answer = 1")
    (course / "submitted/cat").mkdir()
    command = [sys.executable, "-m", "robustbw", "mark", "peaks", "--course", course]
    command.append("--no-sandbox")  # or the kernel could send no signal
    with (tmp_path / "said").open("w") as file:  # a pipe would wait for a killed run's kernel
        assert subprocess.call(command, stdout=file, stderr=file) == status
    said = (tmp_path / "said").read_text()
    assert [points(course, "peaks", one) for one in ("ann", "bob")] == [[1, 3, 0]] * 2
    assert notebook.read_bytes() == before
    if name != "SIGKILL":
        assert said.startswith("Marked 1 of 3.") and said.endswith("--resume\n")
        assert "Marking has stopped at bob. Students left as they were: 2." in said
    rows = exported(course)
    assert [row["score"] for row in rows.values()] == ["4.0", "4.0", ""]
    assert ["was stopped" in row["notes"] for row in rows.values()] == [False, True, True]

    hand_in(course, "bob", "total = max")
    capsys.readouterr()
    assert mark(course, "--resume") == 0
    output = capsys.readouterr().out
    assert output.startswith("The last run was stopped at bob.")
    assert "Marked 2 of 3." in output
    assert output.count("ann: the cell 2-the-total-answer raised") == 1
    assert points(course, "peaks", "bob") == [1, 0, 0]


def test_an_end_between_the_files_and_the_marks_is_made_good(tmp_path, monkeypatch):
    course = generated(tmp_path)
    hand_in(course, "ann")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(CourseFolder, "save_marks", lambda *_: sys.exit())
        mark(course)
    with CourseFolder(course).gradebook() as gradebook:
        assert gradebook.students == []
    assert exported(course)["ann"]["score"] == "4.0"
    assert (course / "autograded/ann/peaks/peaks.ipynb").is_file()


def test_two_runs_do_not_mark_one_assignment_at_once(tmp_path, capsys):
    course = generated(tmp_path)
    with opened(CourseFolder(course), "peaks"):
        assert mark(course) == 1
    assert "peaks is being marked just now" in capsys.readouterr().err
