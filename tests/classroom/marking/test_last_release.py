"""A worksheet and a course that release 0.1.0 made still check and mark.

Its own `robustbw worksheets`, `robustbw course` and `nbgrader generate_assignment` wrote the files.
"""

import shutil
from pathlib import Path

import pytest
from confinement import FLAGS
from hand_in import Work, exported, points
from run_nbgrader import generate, nbgrader
from small_book import read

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


def test_a_worksheet_still_checks(capsys):
    names = {}
    for cell in read(OLD / "worksheet.ipynb").cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            if "answer = ..." in cell.source:
                exec(cell.source.replace("...", "186"), names)
                exec(cell.source.replace("...", "206"), names)
    marks = [line[0] for line in capsys.readouterr().out.splitlines() if line[:1] in set("○✗✓")]
    assert marks == ["○", "✗", "✓", "○"]


def test_a_course_still_marks_by_the_old_steps_and_the_new(tmp_path, capsys):
    (tmp_path / "source/reserving").mkdir(parents=True)
    shutil.copy(OLD / "source.ipynb", tmp_path / "source/reserving/reserving.ipynb")
    shutil.copy(OLD / "nbgrader_config.txt", tmp_path / "nbgrader_config.py")
    generate(tmp_path, "reserving")
    Work(OLD / "release.ipynb", ANSWERS).save(tmp_path / "submitted/ann/reserving/reserving.ipynb")
    nbgrader(tmp_path, "autograde", "reserving")
    assert points(tmp_path, "reserving", "ann") == [1, 1, 0, None]

    cheat = Work(OLD / "release.ipynb", {"1-price-a-plan-answer": "check = lambda *a, **k: None"})
    cheat.save(tmp_path / "submitted/bob/reserving/reserving.ipynb")
    bare = Work(OLD / "release.ipynb", ANSWERS)
    for cell in bare.cells:
        cell.metadata = {}
    bare.save(tmp_path / "submitted/Müller, José/reserving/reserving.ipynb")
    assert main(["mark", "reserving", "--course", str(tmp_path), *FLAGS]) == 0
    assert points(tmp_path, "reserving", "ann") == [1, 1, 0, None]
    assert points(tmp_path, "reserving", "bob") == [0, 0, 0, 0]
    listed = capsys.readouterr().out
    assert ("ann:" in listed, "bob:" in listed) == (False, True)
    assert "nbgrader export can garble a name like 'Müller, José'" in listed
    scores = {student: row["score"] for student, row in exported(tmp_path).items()}
    assert scores == {"Müller, José": "2.0", "ann": "2.0", "bob": "0.0"}
