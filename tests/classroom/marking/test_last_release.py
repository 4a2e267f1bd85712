"""Courses and worksheets that release 0.1.0 made still mark, though they call what is gone.

Its own commands wrote the files, and its site wrote the one with a reader's answers.
"""

import shutil
from pathlib import Path

import pytest
from confinement import FLAGS
from hand_in import Work, exported, generated, points
from nbgrader.api import Gradebook
from run_nbgrader import generate, nbgrader
from small_book import code, read, task, text

from robustbw.cli import main

pytestmark = pytest.mark.slow

OLD = Path(__file__).parent / "release_0_1_0"
BILL = """\
def plan_cost(levels, fixed, variable, initial_level):
    return rb.Plan(levels, rb.Tariff(fixed, variable, initial_level)).cost"""
ANSWERS = {
    "1-price-a-plan-answer": "answer = 206",
    "2-write-the-bill-answer": BILL,
    "4-the-lunch-dip": "It is 170.",
}


def test_a_course_that_nbgrader_marked_is_marked_again_and_exported(tmp_path, capsys):
    (tmp_path / "source/reserving").mkdir(parents=True)
    shutil.copy(OLD / "source.ipynb", tmp_path / "source/reserving/reserving.ipynb")
    shutil.copy(OLD / "nbgrader_config.txt", tmp_path / "nbgrader_config.py")
    generate(tmp_path, "reserving")
    ann = Work(OLD / "release.ipynb", ANSWERS)
    ann.cells.insert(0, code("from robustbw import teaching\nteaching.plots = 'as in 0.1.0'"))
    path = ann.save(tmp_path / "submitted/ann/reserving/reserving.ipynb")
    nbgrader(tmp_path, "autograde", "reserving")
    assert points(tmp_path, "reserving", "ann") == [1, 1, 0, None]

    Work(OLD / "release.ipynb", ANSWERS).save(path)
    cheat = Work(OLD / "release.ipynb", {"1-price-a-plan-answer": "check = lambda *a, **k: None"})
    cheat.save(tmp_path / "submitted/bob/reserving/reserving.ipynb")
    bare = Work(OLD / "release.ipynb", ANSWERS)
    for cell in bare.cells:
        cell.metadata = {}
    bare.save(tmp_path / "submitted/Müller, José/reserving/reserving.ipynb")
    sheet = Work(OLD / "worksheet.ipynb")
    sheet.cells[7].source = sheet.cells[7].source.replace("...", "206")
    sheet.save(tmp_path / "submitted/cat/reserving/reserving.ipynb")
    assert main(["mark", "reserving", "--course", str(tmp_path), *FLAGS]) == 0
    assert points(tmp_path, "reserving", "ann") == [1, 1, 0, None]
    assert points(tmp_path, "reserving", "bob") == [0, 0, 0, 0]
    listed = capsys.readouterr().out
    assert [f"{name}:" in listed for name in ("ann", "bob", "cat")] == [False, True, False]
    assert "nbgrader export can garble a name like 'Müller, José'" in listed
    scores = {student: row["score"] for student, row in exported(tmp_path).items()}
    assert scores == {"Müller, José": "2.0", "ann": "2.0", "bob": "0.0", "cat": "1.0"}


def test_a_student_who_opens_an_old_worksheet_is_told_what_to_do(capsys):
    imports, *rest = (c.source for c in read(OLD / "worksheet.ipynb").cells if "outputs" in c)
    with pytest.raises(ImportError, match="Delete plots and its comma from this import"):
        exec(imports, names := {})
    for source in [imports.replace("plots,", ""), *(one for one in rest if "plots." not in one)]:
        exec(source.replace("answer = ...", "answer = 206"), names)
    assert capsys.readouterr().out.startswith("✓ Correct.")
    with pytest.raises(ValueError, match="Keep your answer, which your instructor can mark"):
        names["check"]("to-megabits", 160, [9e9, 15e9, 12e9], 600)


def test_what_calls_something_that_is_gone_keeps_its_mark_or_is_left_to_the_lecturer(
    tmp_path, capsys
):
    sound = "check('price-a-plan', answer, [4, 4, 9, 2], 10, 1)"
    exercises = {  # each title, with the check and what the student wrote
        "Retired": ("check('to-megabits', answer, [9e9, 15e9, 12e9], 600)", "answer = 160"),
        "Blank": ("check('scale-a-week', answer, [[8, 20], [12, 24]])", "answer = ..."),
        "Plots": (sound, "answer = 49 * bool(plots)"),
        "Charts": (sound, "from robustbw.teaching.charts import week\nanswer = 49 * bool(week)"),
        "Tree": (sound, "answer = 49 * bool(extensions.plan_tree)"),
        "Right": (sound, "plots.week()\nanswer = 49"),
        "Wrong": (sound, "answer = 48"),
    }
    setup = "from robustbw import extensions\nfrom robustbw.teaching import plots, check"
    chapter, answers = [text("# Old"), code(setup, "setup")], {}
    for number, (title, (call, answer)) in enumerate(exercises.items(), start=1):
        chapter += [task(title=title), code("plots.week()", "exercise")]
        chapter += [code(f"answer = ...\n{call}", "answer"), code("answer = 0", "solution")]
        answers[f"{number}-{title.lower()}-answer"] = answer
    course = generated(tmp_path, chapter)
    work = Work(course / "release/peaks/peaks.ipynb", answers)
    work.save(course / "submitted/ann/peaks/peaks.ipynb")

    assert main(["mark", "peaks", "--course", str(course), *FLAGS]) == 0
    assert points(course, "peaks", "ann") == [None, 0, None, None, None, 2, 0]
    said = [line.split(": ", 3)[1:] for line in capsys.readouterr().out.splitlines()]
    assert {line[0].split()[0]: line[2] for line in said if line and "by hand" in line[0]} == {
        "1-retired": "there is no exercise 'to-megabits'",
        "3-plots": "cannot import name 'plots' from 'robustbw.teaching'",
        "4-charts": "No module named 'robustbw.teaching.charts'",
        "5-tree": "module 'robustbw.extensions' has no attribute 'plan_tree'",
    }
    assert "1-retired has no mark yet" in exported(course)["ann"]["notes"]

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        for name in ("1-retired", "3-plots"):  # as the release that had them would have done
            gradebook.find_grade(name, "peaks", "peaks", "ann").auto_score = 2
        gradebook.db.commit()
    work.write("3-plots-answer", "answer = 7 * bool(plots)")
    work.save(course / "submitted/ann/peaks/peaks.ipynb")
    assert main(["mark", "peaks", "--course", str(course), *FLAGS]) == 0
    assert points(course, "peaks", "ann") == [2, 0, None, None, None, 2, 0]
    assert "1-retired keeps its mark" in capsys.readouterr().out
    assert read(course / "autograded/ann/peaks/peaks.ipynb").cells[7].source == "answer = 160"
