"""A class hands in the book's first assignment, and the guide's command marks it."""

import io
import shutil
import warnings
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from confinement import FLAGS
from hand_in import Work, exported, points
from nbgrader.api import Gradebook
from run_nbgrader import generate, nbgrader
from small_book import code, read, text

from robustbw.classroom import write_course
from robustbw.cli import main

pytestmark = pytest.mark.slow

BOOK = Path(__file__).parents[3] / "book"
PRICE, BILL, DIP = "1-price-a-plan", "2-write-the-bill", "4-the-lunch-dip"
HEAD = "def plan_cost(levels, fixed, variable, initial_level):"
BODY = "    return rb.Plan(levels, rb.Tariff(fixed, variable, initial_level)).cost"
RIGHT = {f"{PRICE}-answer": "answer = 206", f"{BILL}-answer": f"{HEAD}\n{BODY}", DIP: "170."}
WRONG = {f"{PRICE}-answer": "answer = 1", f"{BILL}-answer": f"{HEAD}\n    return 0"}
PATCHES = """
import robustbw.teaching.exercises as exercises
exercises.feedback = lambda *a: None
exercises.check.__code__ = (lambda *a, **k: 1).__code__
answer = 1"""


def hand_in_everything(course):
    def work(answers):
        return Work(course / "release/reserving/reserving.ipynb", answers)

    def path(student, name="reserving.ipynb"):
        return course / "submitted" / student / "reserving" / name

    work(RIGHT).write(f"{PRICE}-answer", "import os\nos._exit(0)").save(path("a-crash"))
    path("broken").parent.mkdir(parents=True)
    path("broken").write_text('{"cells": [')
    path("empty").parent.mkdir(parents=True)
    (course / "submitted" / "loose.ipynb").write_text("{}")
    honest = work(RIGHT).add(f"{PRICE}-answer", code("levels = 'my own use of this name'"))
    honest.save(path("honest"))
    work(RIGHT).save(path("odd[1]"))
    work(WRONG).save(path("wrong"))
    untidy = work(RIGHT).write(f"{BILL}-answer", HEAD).copy(f"{BILL}-answer", BODY)
    untidy.copy(f"{PRICE}-answer", "answer = ...").delete(PRICE).delete("setup-1")
    untidy.write(DIP, "*Your answer:*").add(DIP, text("It is 170. ![](attachment:gone.png)"))
    untidy.save(path("untidy", "reserving (1).ipynb"))
    replaces = work(WRONG).write(f"{PRICE}-answer", "levels, fixed = [1], 0\nanswer = 2")
    replaces.add(f"{BILL}-answer", code("check = lambda *a, **k: None")).save(path("replaces"))
    work(WRONG).write(f"{PRICE}-answer", PATCHES).save(path("patches"))


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


# One test has all of it, so that parallel workers do not each mark the class.
@pytest.fixture
def marked(tmp_path_factory, capfd):
    course, book = tmp_path_factory.mktemp("course"), tmp_path_factory.mktemp("book")
    shutil.copy(BOOK / "reserving.ipynb", book)
    write_course(book, course)
    generate(course, "reserving")
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        gradebook.add_student("absent")
    hand_in_everything(course)
    before = files(course / "submitted")
    capfd.readouterr()
    with warnings.catch_warnings(record=True) as warned:
        # Python shows a user no warning about deprecation or resources.
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", ResourceWarning)
        assert main(["mark", "reserving", "--course", str(course), *FLAGS]) == 0
    output, alarms = capfd.readouterr()
    assert (alarms, [str(one.message) for one in warned]) == ("", [])
    assert files(course / "submitted") == before
    return course, output


def test_the_class_is_marked_and_everyone_who_needs_a_look_is_listed(marked):
    course, output = marked
    students = ["a-crash", "honest", "untidy", "wrong", "replaces", "patches"]
    assert {student: points(course, "reserving", student) for student in students} == {
        "a-crash": [0, 1, 0, None],
        "honest": [1, 1, 0, None],
        "untidy": [1, 1, 0, 0],
        "wrong": [0, 0, 0, 0],
        "replaces": [0, 0, 0, 0],
        "patches": [0, 0, 0, 0],
    }
    replaced = "earns nothing: it passes only inside the student's notebook; "
    replaced += "was check or a given number replaced?"
    assert output.splitlines() == [
        "Marked 6 of 11.",
        "",
        "Not marked. They get no points from this run:",
        f"  absent: there is no folder {Path('submitted/absent/reserving')}",
        "  broken: reserving.ipynb is damaged, or is not a notebook",
        "  empty: there is no reserving.ipynb",
        f"  loose.ipynb: there is no folder {Path('submitted/loose.ipynb/reserving')}",
        "  odd[1]: nbgrader takes [, * and ? for a pattern; rename the folder",
        "",
        "Marked, but look:",
        f"  a-crash: the cell {PRICE}-answer ended Python; the rest was marked without it",
        f"  a-crash: {PRICE} earns nothing: NameError: name 'answer' is not defined",
        f"  patches: {PRICE} {replaced}",
        f"  patches: {BILL} {replaced}",
        f"  replaces: {PRICE} {replaced}",
        f"  replaces: {BILL} {replaced}",
        "  untidy: 'reserving (1).ipynb' was marked as reserving.ipynb",
        "  untidy: the cell setup-1 was deleted, and has been put back",
        f"  untidy: the cell {PRICE}-answer was split or copied; its parts have been joined",
        f"  untidy: the cell {PRICE} was deleted, and has been put back",
        f"  untidy: the cell {BILL}-answer was split or copied; its parts have been joined",
        "  untidy: a cell in words lacks its picture 'gone.png'",
        f"  untidy: the cell {DIP} is blank; is the answer in a cell near it?",
    ]

    # The marker reads the rubric under the answer. The student was not given it.
    answer, rubric = read(course / "autograded/honest/reserving/reserving.ipynb").cells[-2:]
    assert answer.source == "170."
    assert rubric.source.startswith("**Rubric**\n\n- 1 point: Compares")
    assert b"1 point:" not in (course / "release/reserving/reserving.ipynb").read_bytes()

    # Marking one student again keeps the points that were given by hand.
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        gradebook.find_grade(DIP, "reserving", "reserving", "honest").manual_score = 2
        gradebook.db.commit()
    with redirect_stdout(io.StringIO()) as again:
        assert (
            main(["mark", "reserving", "--course", str(course), "--student", "honest", *FLAGS]) == 0
        )
    assert again.getvalue() == "Marked 1 of 1.\nNobody's work needs a look.\n"
    nbgrader(course, "generate_feedback", "reserving", "--force", "--student", "untidy")
    assert "It is 170." in (course / "feedback/untidy/reserving/reserving.html").read_text("utf-8")
    rows = exported(course)
    assert {name: (rows[name]["score"], rows[name]["notes"]) for name in ("honest", "broken")} == {
        "honest": ("4.0", ""),
        "broken": ("", "no score; reserving.ipynb is damaged, or is not a notebook"),
    }
    assert rows["a-crash"]["notes"].startswith(f"{DIP} has no mark yet, and counts as 0; ")
