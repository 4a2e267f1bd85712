"""The judge sees an answer only as JSON, and must still agree with `check` on the whole book."""

from pathlib import Path

import pytest

from robustbw.classroom.chapters import read_chapters
from robustbw.classroom.marking import judge
from robustbw.classroom.marking.assignment import assignment_cells
from robustbw.classroom.marking.released import Released, has_points, is_answer, name_of

pytestmark = pytest.mark.slow

CHAPTERS = read_chapters(Path(__file__).parents[3] / "book")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.stem)
def test_the_judge_refuses_each_stub_and_accepts_each_solution(chapter, tmp_path):
    cells = [cell for cell in assignment_cells(chapter) if cell.type == "code"]
    tests = judge.Judge(Released(cells, {}, {}), tmp_path).tests
    kernel, verdicts = {}, []
    for cell in cells:
        if is_answer(cell):
            test = tests[name_of(cell).removesuffix("-answer")]
            for source in cell.source.split("### BEGIN SOLUTION"):
                exec(source, kernel)
                verdicts.append(test.failure(lambda code: eval(code, kernel)))
        elif not has_points(cell):
            exec(cell.source, kernel)
    checked = sum(exercise.checked for exercise in chapter.exercises)
    assert all(verdicts[::2])
    assert verdicts[1::2] == [None] * checked
