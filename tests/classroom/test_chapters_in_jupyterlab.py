"""JupyterLab's Run All works out every {eval}, and a slider moves, after the last cell has run."""

import ast
import re
import symtable
from pathlib import Path

import pytest

from robustbw.classroom.notebooks import code, markdown, read_notebook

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


def test_a_name_that_is_used_again_is_found():
    cells = [
        code("a = b = c = 1\ndef f(c): return b + c"),
        markdown("{eval}`a` and {eval}`f(2)`"),
        code("a, c = 2, 2\nfor b in [3]: pass"),
    ]
    assert overwritten(cells) == ["a", "b"]
    assert overwritten([code("@sliders()\ndef draw(): return d"), code("d = 1")]) == ["d"]
