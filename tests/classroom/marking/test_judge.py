"""The judge sees an answer only as JSON, and must still agree with `check` on the whole book."""

from pathlib import Path

import nbformat
import pytest
from nbgrader.utils import is_grade, is_solution

from robustbw.classroom.chapters import read_chapters
from robustbw.classroom.marking import judge
from robustbw.classroom.marking.cells import Released, name_of
from robustbw.classroom.marking.course import assignment_cells
from robustbw.classroom.notebooks import notebook_bytes

pytestmark = pytest.mark.slow

CHAPTERS = read_chapters(Path(__file__).parents[3] / "book")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.stem)
def test_the_judge_refuses_each_stub_and_accepts_each_solution(chapter, tmp_path):
    notebook = nbformat.reads(notebook_bytes(assignment_cells(chapter)), 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    tests = judge.Judge(Released(notebook, {}, {}), tmp_path).tests
    kernel, verdicts = {}, []
    for cell in cells:
        if is_solution(cell):
            test = tests[name_of(cell).removesuffix("-answer")]
            for source in cell.source.split("### BEGIN SOLUTION"):
                exec(source, kernel)
                verdicts.append(test.failure(lambda code: eval(code, kernel)))
        elif not is_grade(cell):
            exec(cell.source, kernel)
    checked = sum(exercise.checked for exercise in chapter.exercises)
    assert all(verdicts[::2])
    assert verdicts[1::2] == [None] * checked
