"""An answer box on the site must give the verdict and the hint that a notebook gives."""

from functools import cache
from itertools import pairwise, product
from pathlib import Path

import nbformat
import numpy as np
from typed_answers import IN_ITS_OWN_WORDS, QUALIFIED, TYPED, UNREAD, cases_of, outcome

from robustbw.teaching.checks.feedback import as_case, feedback
from robustbw.teaching.checks.task import Equals
from robustbw.teaching.exercises import TASKS

# Their answers are tables of numbers, which belong in an editor.
TABLES = {"shuffle-periods", "beat-cert", "fat-solution", "covers-nobody"}
BOXES = [name for name, task in TASKS.items() if task.generate is None and name not in TABLES]

SUBMIT = """(field, texts) => texts.map((text) => {
    field.value = text;
    field.dispatchEvent(new Event("input"));
    field.form.requestSubmit();
    return [...field.form.querySelector("output").children].map((line) => line.textContent);
})"""


@cache
def cells_of_chapter(path):
    return nbformat.read(path, 4).cells


@cache
def exercise(name):
    """The page that an exercise is on, and its numbers."""
    for path in (Path(__file__).parents[2] / "book").glob("*.ipynb"):
        cells = cells_of_chapter(path)
        for given, stub in pairwise(cells):
            if "answer" in stub.metadata.get("tags", []) and f'"{name}"' in stub.source:
                names = {"check": lambda _name, _answer, *numbers: numbers}
                exec(f"{given.source}\n{stub.source}".replace("check(", "numbers = check("), names)
                return f"book/{path.stem}.html", names["numbers"]
    raise AssertionError(f"no chapter has the exercise {name}")


def answers_to_try(task, given):
    random, case = np.random.default_rng(0), as_case(given)
    key = task.judge if isinstance(task.judge, Equals) else task.best
    if key is None:
        lists = [random.integers(1, 15, random.integers(1, 12)) for _ in range(300)]
        return [*lists, [0] + [100] * 9, [0, 5], [-1, 4]]
    right = np.asarray(key.right(*case), dtype=float)
    near = [right + step for step in (0, round(key.slack / 2, 6), -1, 1, 0.01, 10, 100)]
    slips = [slip(*case) for slip in task.mistakes.values()]
    slips += [np.round(slip, 1) for slip in [*slips, right]]
    # The box accepts one answer, so where the notebook judges by cost, none other may tie.
    rivals = product(range(1, 10), repeat=4) if right.ndim else range(1, 401)
    return [*near, *slips, *(map(np.array, rivals) if task.best else [])]


def assert_each_box_agrees_with_the_notebook_and_reads_what_people_type(page, chapter):
    for name in (name for name in BOXES if exercise(name)[0] == chapter):
        field = page.locator(f"#rb-answer-{name}")
        assert_it_agrees_with_the_notebook(field, name)
        own, *others = field.evaluate(SUBMIT, [IN_ITS_OWN_WORDS[name], *QUALIFIED.get(name, [])])
        assert own[0] == "✓ Correct.", (name, own)
        assert {outcome(lines[0]) for lines in others} <= {UNREAD}, name
        if name in TYPED:
            texts, expected = zip(*cases_of(name), strict=True)
            said = field.evaluate(SUBMIT, texts)
            for text, wanted, lines in zip(texts, expected, said, strict=True):
                assert outcome("\n".join(lines)) == wanted, (name, text)


def assert_it_agrees_with_the_notebook(field, name):
    task, given = TASKS[name], exercise(name)[1]
    answers = answers_to_try(task, given)
    texts = [", ".join(f"{value:.12g}" for value in np.ravel(answer)) for answer in answers]
    said = field.evaluate(SUBMIT, texts)
    for answer, text, lines in zip(answers, texts, said, strict=True):
        problem = feedback(task, answer, given)
        assert (lines == ["✓ Correct."]) == (problem is None), (name, text)
        if problem and "Hint: " in problem:
            assert lines[-1] == problem.splitlines()[-1], (name, text)
    assert {lines[0][0] for lines in said} == {"✓", "✗"}, name
