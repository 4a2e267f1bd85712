"""After Run All, every {eval} is worked out, a slider moves, and a student goes back to answer."""

import ast
import re
import symtable
from pathlib import Path

import pytest

from robustbw.classroom.notebooks import code, markdown, read_notebook
from robustbw.teaching.interaction.kernel import SOLUTION

CHAPTERS = sorted((Path(__file__).parents[2] / "book").glob("*.ipynb"))


def names_read(scope):
    own = {name.get_name() for name in scope.get_symbols() if name.is_global()}
    return own.union(*map(names_read, scope.get_children()))


def names_assigned(source):
    return {name.get_name() for name in table(source).get_symbols() if name.is_assigned()}


def table(source):
    return symtable.symtable(source, "cell", "exec")


def overwritten(cells):
    """Return the names that the prose or a slider needs, and later code assigns."""
    needed, functions, faults = set(), {}, []
    for cell in cells:
        if cell.type == "code":
            faults += sorted(needed & names_assigned(cell.source))
            for node in ast.parse(cell.source).body:
                if isinstance(node, ast.FunctionDef):
                    functions[node.name] = names_read(table(ast.unparse(node)).get_children()[-1])
            expressions = re.findall(r"(?s)@sliders\(.*?\ndef (\w+)", cell.source)
        else:
            expressions = re.findall(r"\{eval\}`([^`]+)`", cell.source)
        for expression in expressions:
            names = names_read(table(f"({expression})"))
            while more := set().union(*(functions.get(name, ()) for name in names)) - names:
                names |= more
            needed |= names
    return faults


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_no_later_cell_changes_a_number_in_the_text(chapter):
    assert overwritten(read_notebook(chapter)[0]) == []


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_check_sees_only_the_students_answer_and_its_own_numbers(chapter):
    cells = [cell for cell in read_notebook(chapter)[0] if cell.type == "code"]
    tags = [cell.metadata.get("tags", []) for cell in cells]
    assert [cell.source.startswith(SOLUTION) for cell in cells] == ["solution" in t for t in tags]
    books = [
        (at, c.source) for at, c in enumerate(cells) if not {"answer", "solution"} & {*tags[at]}
    ]
    for at in (at for at in range(len(cells)) if "answer" in tags[at]):
        _, answer, *given = map(ast.unparse, ast.parse(cells[at].source).body[-1].value.args)
        for place, source in books:
            assert answer not in names_assigned(source)
            if place > at and source != cells[at - 1].source:
                assert not names_assigned(source) & set(given)


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_collapsed_heading_folds_the_rest_of_each_predictions_section(chapter):
    cells = read_notebook(chapter)[0]
    asks = re.compile(r":class: predict|\*\*Predict then slide")
    for at in (at for at, cell in enumerate(cells) if asks.search(cell.source)):
        assert cells[at].source.partition(":class: predict")[2].partition("```")[2] == ""
        assert cells[at + 1].metadata == {
            "jp-MarkdownHeadingCollapsed": True,
            "tags": ["remove-cell"],
        }
        # JupyterLab stops folding at the first cell with a heading anywhere in it.
        later = [cell.source for cell in cells[at + 2 :] if cell.type == "markdown"]
        assert next(text for text in later if re.search("^#+ ", text, re.M)).startswith("#")


def test_a_name_that_is_used_again_is_found():
    cells = [
        code("a = b = c = 1\ndef f(c): return b + c"),
        markdown("{eval}`a` and {eval}`f(2)`"),
        code("a, c = 2, 2\nfor b in [3]: pass"),
    ]
    assert overwritten(cells) == ["a", "b"]
    assert overwritten([code("@sliders()\ndef draw(): return d"), code("d = 1")]) == ["d"]
