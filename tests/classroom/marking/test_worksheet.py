"""The site's "Download with my answers" is a worksheet, and is marked like the assignment."""

import shutil
from pathlib import Path

import pytest
from confinement import FLAGS
from hand_in import Work, points
from nbgrader.utils import is_solution
from run_nbgrader import generate
from small_book import code, read

from robustbw.classroom import write_course, write_worksheets
from robustbw.classroom.chapters import read_chapters
from robustbw.classroom.marking.cells import Released, name_of, read_cells
from robustbw.classroom.marking.repair import repair
from robustbw.cli import main

pytestmark = pytest.mark.slow

BOOK = Path(__file__).parents[3] / "book"
DOWNLOAD = Path(__file__).parent / "release_0_1_0/reserving-answers.ipynb"
PRICE = 7  # the place in it of the first answer
OTHER = "the student's worksheet has other numbers than the assignment"


@pytest.fixture
def course(tmp_path):
    (tmp_path / "book").mkdir()
    shutil.copy(BOOK / "reserving.ipynb", tmp_path / "book")
    write_course(tmp_path / "book", tmp_path / "course")
    return tmp_path / "course"


def marked(course, capsys, **works):
    generate(course, "reserving")
    for student, work in works.items():
        work.save(course / "submitted" / student / "reserving" / DOWNLOAD.name)
    assert main(["mark", "reserving", "--course", str(course), *FLAGS]) == 0
    return capsys.readouterr().out.splitlines()


def test_a_download_is_marked_with_its_proofs_wherever_its_check_stands(course, capsys):
    moved = Work(DOWNLOAD)
    moved.cells[PRICE].source, call = moved.cells[PRICE].source.split("\n\n")
    moved.cells.insert(PRICE + 1, code(call))
    moved.cells[PRICE - 1].source = moved.cells[PRICE - 1].source.replace("levels", "old_name")
    moved.cells[PRICE].source = 'answer = f"{198 + len(old_name)} credits"'  # a box gives text
    said = marked(course, capsys, ann=Work(DOWNLOAD), bob=moved)
    assert said == ["Marked 2 of 2.", "Nobody's work needs a look."]
    for student in ("ann", "bob"):
        assert points(course, "reserving", student) == [1, 1, None, None]
        cells = read(course / "autograded" / student / "reserving/reserving.ipynb").cells
        [proof] = [cell for cell in cells if name_of(cell) == "4-the-lunch-dip"]
        assert "It saves $n d c^r$" in proof.source


def test_other_numbers_are_pointed_out_and_earn_no_silent_zero(course, capsys):
    source = Work(path := course / "source/reserving/reserving.ipynb")
    source.write("1-price-a-plan-given-1", "levels, fixed, variable = [4, 4, 9, 9, 1], 30, 3")
    source.cells[source.place("4-the-lunch-dip-task")].source += " Take $n = 3$."
    source.delete("2-write-the-bill-task").delete("2-write-the-bill-answer")
    source.delete("2-write-the-bill").save(path)
    general = Work(DOWNLOAD)
    formula = "rb.Plan(levels, rb.Tariff(fixed, variable)).cost"
    general.cells[PRICE].source = general.cells[PRICE].source.replace("206", formula)
    del general.cells[-2:]
    assert marked(course, capsys, ann=Work(DOWNLOAD), bob=general)[3:] == [
        f"  ann: 4-the-lunch-dip: {OTHER}",
        f"  ann: 1-price-a-plan must be marked by hand: {OTHER}",
        "  bob: the worksheet has no exercise 'The lunch dip', which counts as 0",
        f"  bob: 1-price-a-plan: {OTHER}",
    ]
    assert points(course, "reserving", "ann") == [None, None, None]
    assert points(course, "reserving", "bob") == [1, None, 0]


def test_every_answer_in_every_worksheet_finds_its_place(tmp_path):
    write_worksheets(BOOK, tmp_path)
    write_course(BOOK, tmp_path)
    for chapter in read_chapters(BOOK):
        work = Work(tmp_path / f"{chapter.stem}.ipynb")
        notebook = read(tmp_path / "source" / chapter.stem / f"{chapter.stem}.ipynb")
        for cell in (cells := notebook.cells):
            cell.source = cell.source.partition("\n### BEGIN")[0]
        stubs = {p.source for one in chapter.exercises for p in one.parts if p.tag == "answer"}
        answers = [cell for cell in work.cells if cell.source in {*stubs, "*Your answer:*"}]
        for number, cell in enumerate(answers):
            call = "".join(cell.source.rpartition("\ncheck(")[1:]) if cell.source in stubs else ""
            cell.source = f"mine = {number}{call}"
        released = Released(notebook, {name_of(c): c.source for c in cells if name_of(c)}, {})
        result = repair(read_cells(work.save(tmp_path / "answers")), released)
        assert (result.notes, result.if_zero, result.other_numbers) == ([], {}, set()), chapter.stem
        assert len(result.notebook.cells) == len(cells), chapter.stem
        found = [cell.source for cell in result.notebook.cells if is_solution(cell)]
        assert found == [f"mine = {number}" for number in range(len(chapter.exercises))]
