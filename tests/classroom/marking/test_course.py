import sys

import nbformat
import pytest
from nbclient import NotebookClient
from nbgrader.api import Gradebook
from run_nbgrader import nbgrader
from small_book import code, read, task, text, write_book

from robustbw.classroom import write_course
from robustbw.cli import main

pytestmark = pytest.mark.slow

PEAK, TOTAL, PROOF = "1-the-peak", "2-the-total", "3-peak-and-total"
SUBMISSIONS = {
    "right": {
        f"{PEAK}-answer": "answer = 9",
        f"{TOTAL}-answer": "import warnings\ndef total(b):\n warnings.warn('hm')\n return sum(b)",
        PROOF: "No demand is negative.",
    },
    "wrong": {f"{PEAK}-answer": "answer = 4", f"{TOTAL}-answer": "def total(b):\n return 1 / 0"},
    "empty": {},
    "edited": {
        f"{PEAK}-given-1": "demand = [1]",
        f"{PEAK}-answer": "answer = 1",
        TOTAL: "pass",
    },
}


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "book")


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_course(write_book(tmp_path_factory.mktemp("book")), folder)
    nbgrader(folder, "generate_assignment", "peaks")
    return folder


def submit(course, student, answers):
    notebook = read(course / "release/peaks/peaks.ipynb")
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    folder = course / "submitted" / student / "peaks"
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / "peaks.ipynb")


def printed(path):
    notebook = NotebookClient(read(path)).execute()
    return [output.text for cell in notebook.cells for output in cell.get("outputs", [])]


def test_nbgrader_marks_right_wrong_and_empty_submissions(course):
    for student, answers in SUBMISSIONS.items():
        submit(course, student, answers)
    nbgrader(course, "autograde", "peaks")
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        assert gradebook.find_assignment("peaks").max_score == 1 + 3 + 2
        scores = {
            student: [
                gradebook.find_grade(name, "peaks", "peaks", student).auto_score
                for name in (PEAK, TOTAL, PROOF)
            ]
            for student in SUBMISSIONS
        }
    # None leaves an answer to be marked by hand. Edits to locked cells are undone.
    assert scores == {
        "right": [1, 3, None],
        "wrong": [0, 0, 0],
        "empty": [0, 0, 0],
        "edited": [0, 0, 0],
    }


def test_a_release_has_stubs_and_no_solutions(course):
    path = course / "release/peaks/peaks.ipynb"
    assert "SECRET" not in path.read_text(encoding="utf-8")
    editable = [cell for cell in read(path).cells if cell.metadata.get("editable", True)]
    assert [cell.source.strip() for cell in editable] == [
        *("## Setup", "## Exercises"),
        *("answer = ...", "def total(b):\n    return ...", "*Your answer:*"),
    ]


def test_the_header_does_not_say_where_the_solutions_are(course):
    assert "solution" not in read(course / "release/peaks/peaks.ipynb").cells[0].source.lower()


def test_an_untouched_release_runs_and_gives_feedback(course):
    assert printed(course / "release/peaks/peaks.ipynb") == ["not attempted yet\n"] * 2


def test_the_instructors_version_has_the_solutions(course):
    path = course / "source/peaks/peaks.ipynb"
    assert printed(path) == ["right\n"] * 2
    model = read(path).cells[-1].source
    assert "SECRET: no demand is negative." in model
    assert "admonition" not in model


def test_the_instructors_work_is_kept(book, tmp_path, capsys):
    config, assignment = write_course(book, tmp_path)
    config.write_bytes(edited := config.read_bytes() + b"# mine\n")
    assignment.write_bytes(b"mine")
    (book / "more.ipynb").write_bytes((book / "peaks.ipynb").read_bytes())
    assert main(["course", str(tmp_path), "--book", str(book)]) == 0
    assert (config.read_bytes(), assignment.read_bytes()) == (edited, b"mine")
    assert capsys.readouterr().out.splitlines()[:2] == [
        f"wrote {tmp_path / 'source/more/more.ipynb'}",
        f"kept {assignment}",
    ]


def test_a_renamed_assignment_does_not_come_back(book, tmp_path):
    _, assignment = write_course(book, tmp_path)
    assignment.rename(assignment.with_name("week-one.ipynb"))
    assert write_course(book, tmp_path) == []


def test_another_courses_configuration_is_explained(book, tmp_path):
    (tmp_path / "nbgrader_config.py").write_text("c = get_config()\n")
    with pytest.raises(ValueError, match=r"add the line c\.ClearSolutions\.code_stub"):
        write_course(book, tmp_path)
    assert not (tmp_path / "source").exists()


def test_a_checked_exercise_needs_a_solution_in_code(book, tmp_path):
    write_book(book, [text("# T"), task(), code("x = ...\ncheck('x', x)", "answer")])
    with pytest.raises(ValueError, match=r"'A task': .* needs a solution in code"):
        write_course(book, tmp_path / "course")
    assert not (tmp_path / "course").exists()


def test_a_missing_nbgrader_names_the_extra(book, tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    assert main(["course", str(tmp_path), "--book", str(book)]) == 1
    assert "'grading' extra" in capsys.readouterr().err


def test_an_assignment_installs_from_the_site_before_any_other_code(book, tmp_path):
    options = ["--book", str(book), "--address", "https://example.org/class"]
    assert main(["course", str(tmp_path / "course"), *options]) == 0
    (path,) = tmp_path.glob("course/source/*/*.ipynb")
    first = next(cell for cell in read(path).cells if cell.cell_type == "code")
    assert 'site="https://example.org/class/"' in first.source
    assert first.metadata.nbgrader.locked
