import re
import subprocess
import sys

import nbformat
import pytest
from small_book import cells, code, read, solution, task, text, write_book

from robustbw.classroom import write_worksheets
from robustbw.classroom.handouts.directions import ASSIGNMENT, WORKSHEET
from robustbw.cli import main


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "book")


def test_a_worksheet_has_the_exercises_and_nothing_else(book, tmp_path):
    [path] = write_worksheets(book, tmp_path / "new" / "sheets")
    assert path.name == "peaks.ipynb"
    assert "SECRET" not in path.read_text(encoding="utf-8")
    worksheet = read(path)
    nbformat.validate(worksheet)
    assert [cell.source.splitlines()[0][:18] for cell in worksheet.cells] == [
        *("# Worksheet: Peaks", "# @title Install w"),
        *("## Setup", "def check(name, an", "## Exercises"),
        *("### The peak", "demand = [3, 9, 4]", "answer = ..."),
        *("### The total", "def total(b):"),
        *("### Peak and total", "*Your answer:*"),
    ]
    assert not any(cell.metadata.get("tags") or cell.get("outputs") for cell in worksheet.cells)


@pytest.mark.parametrize("header", [WORKSHEET, ASSIGNMENT])
def test_the_directions_lead_to_no_solutions(header):
    assert "solution" not in header
    assert "`robustbw` folder" not in header


@pytest.mark.parametrize(
    ("setup", "libraries"),
    [
        ("import numpy as np  # not pandas", []),
        ("%matplotlib inline\nimport pyomo.environ as pyo", ["highspy", "pyomo"]),
        (
            "from robustbw import (\n    paper,\n    traffic,\n)",
            ["charset_normalizer", "openpyxl", "pandas"],
        ),
        ("import a_file_of_the_instructors", []),
    ],
)
def test_the_first_cell_asks_for_the_libraries_that_are_imported(setup, libraries, tmp_path):
    book = write_book(tmp_path / "book", [text("# T"), code(setup, "setup"), task()])
    names = {}
    exec(read(write_worksheets(book, tmp_path)[0]).cells[1].source, names)
    assert names["needed"] == ["anywidget", "matplotlib", *libraries]


def test_the_address_reaches_the_first_cell_and_the_links(tmp_path):
    book = write_book(tmp_path / "book", [text("# T"), task("[DED](ded.ipynb), `[a](b.md)`")])
    options = ["--book", str(book), "--address", "https://example.org/class"]
    assert main(["worksheets", str(tmp_path), *options]) == 0
    _, install, _, exercise, _ = read(tmp_path / "peaks.ipynb").cells
    assert 'site="https://example.org/class/"' in install.source
    assert exercise.source.endswith("[DED](https://example.org/class/book/ded.html), `[a](b.md)`")


@pytest.mark.parametrize(
    "address", ["example.org", "https://example.org/book/index.html", 'https://example.org/"', " "]
)
def test_a_bad_address_is_refused(address, book, tmp_path):
    with pytest.raises(ValueError, match="the site's top folder"):
        write_worksheets(book, tmp_path / "sheets", address=address)
    assert not (tmp_path / "sheets").exists()


def test_the_same_book_gives_the_same_bytes(book, tmp_path):
    first = write_worksheets(book, tmp_path / "sheets")[0].read_bytes()
    write_book(book)  # with new cell ids
    assert write_worksheets(book, tmp_path / "sheets")[0].read_bytes() == first


def test_an_untouched_worksheet_follows_the_book(book, tmp_path):
    write_worksheets(book, tmp_path)
    write_book(book, [*cells(), task(title="One more")])
    assert "### One more" in read(write_worksheets(book, tmp_path)[0]).cells[-2].source


def test_a_students_answers_are_never_replaced(book, tmp_path):
    [path] = write_worksheets(book, tmp_path)
    path.write_bytes(path.read_bytes().replace(b"answer = ...", b"answer = 9"))
    with pytest.raises(FileExistsError, match="holds work"):
        write_worksheets(book, tmp_path)
    assert b"answer = 9" in path.read_bytes()


def test_the_chapters_are_never_replaced(book):
    with pytest.raises(FileExistsError, match="holds work"):
        write_worksheets(book, book)


@pytest.mark.parametrize(
    "myst",
    [
        "It costs {eval}`cost`.",
        "With `x` as in {eq}`one`.",
        "```{note}\nHello\n```",
        ":::{tip}\nHello\n:::",
        "(label)=\nHello",
        "See [](ded.ipynb).",
        "It costs {{ cost }}.",
        "$$\nx = 1\n$$ (one)",
    ],
)
def test_myst_in_an_exercise_is_refused(myst, tmp_path):
    book = write_book(tmp_path / "book", [text("# T"), task(myst)])
    with pytest.raises(ValueError, match=r"peaks\.ipynb: exercise 'A task': .* is MyST"):
        write_worksheets(book, tmp_path / "sheets")
    assert not (tmp_path / "sheets").exists()


@pytest.mark.parametrize(
    "plain",
    [
        "Return `{a}` or `{b}`.",
        "$x^{{2}}$ and $$\\frac{{a}}{b}$$",
        "```python\nprint(f'{{x}}')\n```",
        "[a link](https://example.org/ded.ipynb)",
    ],
)
def test_braces_in_code_and_mathematics_are_not_myst(plain, tmp_path):
    book = write_book(tmp_path / "book", [text("# T"), task(plain)])
    assert read(write_worksheets(book, tmp_path)[0]).cells[-2].source.endswith(plain)


@pytest.mark.parametrize(
    ("chapter", "message"),
    [
        ([code("x = 1", "answer")], "belongs to no exercise"),
        ([text("### Bare\n\nDo it.", "exercise")], "needs a line like"),
        ([task(), code("answer = ...", "answer")], "must end with a call of check"),
        ([task(), code("answer = (", "answer")], "line 1 of a cell is not Python"),
        ([task(), code("check()", "answer"), code("check()", "answer")], "2 answer cells"),
        ([task(), code("x = 1", "exercise", "solution")], "tagged exercise and solution"),
        ([task(), text("Words", "answer")], "must be code"),
        ([task(), solution("So."), text("No heading", "exercise")], "follows a solution"),
    ],
)
def test_a_malformed_exercise_is_refused(chapter, message, tmp_path):
    book = write_book(tmp_path / "book", [text("# T"), *chapter])
    with pytest.raises(ValueError, match=message):
        write_worksheets(book, tmp_path / "sheets")


@pytest.mark.parametrize("content", [b"", b"[]", b"{}", b"\xff\xfe", b'{"nbformat": 4}'])
def test_a_broken_notebook_is_named(content, book, tmp_path):
    (book / "broken.ipynb").write_bytes(content)
    with pytest.raises(ValueError, match=r"broken\.ipynb is not a Jupyter notebook"):
        write_worksheets(book, tmp_path / "sheets")


def test_the_command_lists_what_it_wrote(book, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["worksheets", str(tmp_path)]) == 0
    assert capsys.readouterr().out == f"wrote {tmp_path / 'peaks.ipynb'}\n"


@pytest.mark.parametrize(("name", "message"), [("absent", "not a folder"), (".", "has exercises")])
def test_the_command_says_when_there_is_no_book(name, message, tmp_path, capsys):
    assert main(["worksheets", str(tmp_path / "sheets"), "--book", str(tmp_path / name)]) == 1
    assert message in capsys.readouterr().err


def test_a_missing_nbformat_names_the_extra(book, tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "nbformat", None)
    assert main(["worksheets", str(tmp_path), "--book", str(book)]) == 1
    assert re.search("'teaching' extra.*pip install .*nbformat", capsys.readouterr().err)


def test_optional_packages_load_only_when_needed():
    program = (
        "import sys, robustbw.classroom, robustbw.cli;"
        "print(sorted({'nbformat', 'nbgrader'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
