"""The file of marks. Nothing is run: the marks are put straight into the gradebook."""

import os
import sys
import warnings

import pytest
from confinement import FLAGS
from hand_in import exported, generated
from nbgrader.api import Gradebook

from robustbw.classroom.spreadsheet import as_text
from robustbw.cli import main

pytestmark = pytest.mark.slow

CONVERTED = ["=1+1", " =A1", "+Ann", "-Bob", "@cat", "007", "20261234", "1e5", "1-2", "12%", "$5"]
CONVERTED += ["(5)", "3/4/05", "MARCH1", "Sept 2", "Mai 5", "3 PM", "TRUE", "#N/A", "'t Hooft"]
SAFE = ["Müller, José", 'Ann "Annie" Lee', "a;b", "two\nlines", "s1234567", "April", "007@uni.eu"]


@pytest.fixture
def course(tmp_path):
    return generated(tmp_path)


def test_each_mark_stays_with_its_name_and_each_name_stays_text(course):
    scores = {name: number / 8 for number, name in enumerate(CONVERTED + SAFE)}
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        with warnings.catch_warnings(action="ignore"):  # SQLAlchemy's, about nbgrader
            for name, score in scores.items():
                gradebook.add_student(name, last_name=name)
                [notebook] = gradebook.add_submission("peaks", name).notebooks
                notebook.grades[0].manual_score = score
        gradebook.db.commit()
    expected = {f"'{name}" if name in CONVERTED else name: score for name, score in scores.items()}
    for options, names in [((), expected), (("--verbatim",), scores)]:
        rows = exported(course, *options)
        assert {name: float(row["score"]) for name, row in rows.items()} == names
        assert all(row["last_name"] == name for name, row in rows.items())


def test_nobody_gets_0_for_not_having_been_marked(course, capsys):
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        gradebook.add_student("absent")
    (course / "submitted/late/peaks").mkdir(parents=True)
    assert {name: (row["score"], row["notes"]) for name, row in exported(course).items()} == {
        "absent": ("", "no score; nothing handed in"),
        "late": ("", "no score; robustbw mark has not seen the work"),
    }
    assert "peaks: no score\n  absent; late\n" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_from_an_old_archive_does_not_stop_the_class(course):
    (course / "submitted" / os.fsdecode(b"M\x81ller") / "peaks").mkdir(parents=True)
    assert main(["mark", "peaks", "--course", str(course), *FLAGS]) == 0
    assert "unknown encoding; rename it" in exported(course)["M\\udc81ller"]["notes"]


def test_an_assignment_that_is_not_there_is_refused(course, capsys):
    assert main(["grades", "troughs", "--course", str(course)]) == 1
    assert "no assignment 'troughs'" in capsys.readouterr().err
    assert not (course / "grades.csv").exists()


def test_a_note_that_opens_with_a_cells_number_needs_no_apostrophe():
    assert as_text("1-the-peak falls from 1 to 0") == "1-the-peak falls from 1 to 0"
