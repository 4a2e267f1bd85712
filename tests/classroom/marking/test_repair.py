"""Finding, reading and repairing a student's notebook. Nothing is run."""

import re
from base64 import b64decode
from pathlib import Path

import nbformat
import pytest
from hand_in import Work
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from small_book import code, read, text

from robustbw import charts
from robustbw.classroom.marking.cells import (
    Released,
    Unmarkable,
    files_in,
    find_notebook,
    name_of,
    read_cells,
)
from robustbw.classroom.marking.display import sanitise
from robustbw.classroom.marking.repair import repair
from robustbw.teaching.interaction.kernel import SOLUTION

OLD = Path(__file__).parent / "release_0_1_0"
NOTEBOOK = read(OLD / "release.ipynb")
SOURCES = {name_of(cell): cell.source for cell in NOTEBOOK.cells if name_of(cell)}
RELEASED = Released(NOTEBOOK, SOURCES, {})
ANSWER, GIVEN, PROOF = "1-price-a-plan-answer", "1-price-a-plan-given-1", "4-the-lunch-dip"
BILL = "2-write-the-bill-answer"


@pytest.fixture
def work():
    return Work(OLD / "release.ipynb", {ANSWER: "answer = 206"})


@pytest.fixture
def repaired(tmp_path):
    def run(work):
        written = read_cells(work.save(tmp_path / "a.ipynb"))
        result = repair(written, RELEASED)
        result.notes.extend(sanitise(result.notebook, RELEASED, files_in(tmp_path)))
        nbformat.validate(result.notebook)
        ours = {name_of(cell): cell for cell in result.notebook.cells if name_of(cell)}
        assert [name_of(cell) for cell in result.notebook.cells if name_of(cell)] == list(SOURCES)
        return ours, result

    return run


@pytest.mark.parametrize("name", SOURCES)
def test_any_cell_may_be_deleted_or_copied(name, work, repaired):
    assert f"the cell {name} was split or copied" in repaired(work.copy(name, "x"))[1].notes[0]
    assert f"the cell {name} was deleted" in repaired(work.delete(name).delete(name))[1].notes[0]


def test_what_editors_and_honest_students_do_raises_no_alarm(work, repaired):
    work.add(ANSWER, code("print(answer)")).add(PROOF, text("")).cells.insert(0, text("By Ann"))
    for cell in work.cells:
        cell.source = cell.source.replace("\n", " \r\n") + "\n"
    ours, result = repaired(work)
    assert (result.notes, result.if_zero) == ([], {})
    assert len(result.notebook.cells) == len(NOTEBOOK.cells) + 2
    assert ours[PROOF].source == SOURCES[PROOF]  # so nbgrader still sees that it is blank


def test_cells_that_were_moved_go_back(work, repaired):
    work.cells.reverse()
    ours, result = repaired(work)
    assert (ours[ANSWER].source, result.notes) == ("answer = 206", [])


def test_the_parts_of_an_answer_are_joined_in_their_order(work, repaired):
    work.write(ANSWER, "a = 1").copy(ANSWER, "answer = b").add(ANSWER, code("b = a"))
    assert repaired(work)[0][ANSWER].source == "a = 1\nb = a\nanswer = b"


def test_a_copy_or_a_half_is_known_without_its_metadata(work, repaired):
    work.add(ANSWER, code(SOURCES[ANSWER]))
    work.write(BILL, "def plan_cost(*_):").add(BILL, code("\n    return 1"))
    ours, result = repaired(work)
    assert not any(cell.source == SOURCES[ANSWER] for cell in result.notebook.cells)
    assert ours[BILL].source == "def plan_cost(*_):\n\n    return 1"
    assert [note.split()[2] for note in result.notes] == [ANSWER, BILL]


def test_an_indented_cell_that_is_no_part_of_the_answer_is_left_alone(work, repaired):
    ours, result = repaired(work.add(ANSWER, code(" print(answer)")))
    assert (ours[ANSWER].source, result.notes) == ("answer = 206", [])


def test_a_deleted_answer_does_not_overwrite_the_cell_in_its_place(work, repaired):
    _, result = repaired(work.delete(ANSWER).add(GIVEN, code("answer = 206")).add(GIVEN, code("1")))
    answers = [cell.source for cell in result.notebook.cells if "answer =" in cell.source]
    assert answers == ["answer = 206"]


def test_a_locked_cell_is_put_back_with_its_metadata(work, repaired):
    work.write(GIVEN, "levels = [1]").cells[work.place(GIVEN)].metadata.tags = ["skip-execution"]
    ours, result = repaired(work)
    assert (ours[GIVEN].source, ours[GIVEN].metadata.get("tags")) == (SOURCES[GIVEN], None)
    assert result.notes[0].startswith(f"the cell {GIVEN} was edited")


def test_an_answer_of_the_wrong_type_is_changed_back(work, repaired):
    place = work.place(ANSWER)
    work.cells[place] = nbformat.v4.new_raw_cell("answer = 2", metadata=work.cells[place].metadata)
    ours, result = repaired(work)
    assert (ours[ANSWER].cell_type, ours[ANSWER].source) == ("code", "answer = 2")
    assert "no longer a code cell" in result.notes[0]


def shown(cell):
    """A cell as Formgrader and the feedback typeset it."""
    renderer = IPythonRenderer(escape=False, attachments=cell.get("attachments"))
    return MarkdownWithMath(renderer=renderer).render(cell.source)


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("proof.png", "![](attachment:proof.png)"),
        ("my proof (1).png", '![](attachment:my%20proof%20(1).png "Page 1")'),
        ("Lösung.png", "![](<attachment:Lösung.png>)"),
        ("proof.png", "![It][1]\n\n[1]: attachment:proof.png"),
        ("proof.png", '<img width=300 src="attachment:proof.png">'),
    ],
)
@pytest.mark.parametrize("picture", [{"image/png": ["AA", "AA"]}, {}], ids=["there", "lost"])
def test_a_photograph_of_a_proof_is_shown_or_reported(name, link, picture, work, repaired):
    work.write(PROOF, link).cells[work.place(PROOF)].attachments = {name: picture}
    ours, result = repaired(work)
    assert ('src="data:image/png;base64,AAAA"' in shown(ours[PROOF])) == bool(picture)
    assert result.notes == ([] if picture else [f"the cell {PROOF} lacks its picture {name!r}"])


def test_two_halves_of_a_proof_keep_their_own_pictures_of_one_name(work, repaired):
    work.write(PROOF, "![](attachment:image.png)").copy(PROOF, "![](attachment:image.png)")
    for half, data in enumerate(["AAAA", "BBBB"]):
        work.cells[work.place(PROOF) + half].attachments = {"image.png": {"image/png": data}}
    assert re.findall(r"base64,(\w+)", shown(repaired(work)[0][PROOF])) == ["AAAA", "BBBB"]


def test_a_picture_left_on_the_students_computer_is_reported(work, repaired, tmp_path):
    (tmp_path / "here.png").touch()
    _, result = repaired(work.write(PROOF, "![](here.png) ![](photos/there.jpg)"))
    assert result.notes == [f"the cell {PROOF} lacks its picture 'photos/there.jpg'"]


def test_what_cannot_be_typeset_is_shown_as_it_was_typed(work, repaired):
    ours, result = repaired(work.write(PROOF, "So ![]( attachment:gone.png )"))
    assert "attachment:gone.png" in shown(ours[PROOF])
    assert "is shown as it was typed" in result.notes[-1]


def test_a_notebook_that_lost_its_metadata_is_known_by_the_rest(work, repaired):
    work.write(PROOF, "It is 170.").add("directions", text("By Ann"))
    work.add(GIVEN, code("scratch = 1"))
    expected = {name: cell.source for name, cell in repaired(work)[0].items()}
    for cell in work.cells:
        cell.metadata = {}
    ours, result = repaired(work)
    assert {name: cell.source for name, cell in ours.items()} == expected
    assert [note.partition(",")[0] for note in result.notes] == [
        f"nbgrader's label was lost from {len(SOURCES)} of the cells"
    ]


def test_words_in_the_place_of_a_deleted_answer_are_left_for_marking(work, repaired):
    work.delete(PROOF).add(f"{PROOF}-task", text("It is 170."))
    assert repaired(work)[0][PROOF].source == "It is 170."


def test_an_untouched_notebook_is_pointed_out(repaired):
    assert "was the notebook saved?" in repaired(Work(OLD / "release.ipynb"))[1].notes[0]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("answer = 206", "print(answer)"),
        ("answer = (206", ""),
        ("%time answer = 206", ""),
        ("answer = 206\n\n# The site adds a later draft:\n# answer = 3\n# check('x')", ""),
    ],
)
def test_a_short_answer_in_a_worksheet_is_not_taken_for_its_check(before, after, repaired):
    sheet, call = Work(OLD / "worksheet.ipynb"), SOURCES["1-price-a-plan"].replace(", ", ",\n  ")
    sheet.cells[7].source = f"{before}\n{call}\n{after}"
    ours, result = repaired(sheet)
    assert ours[ANSWER].source == before
    assert not after or after in [cell.source for cell in result.notebook.cells]


def test_a_pasted_solution_is_not_forgotten_before_its_check(work, repaired):
    ours, _ = repaired(work.write(ANSWER, f"{SOLUTION}answer = 206"))
    assert ours[ANSWER].source == "# Solution\nanswer = 206"


def test_the_worksheet_of_another_chapter_is_not_taken_for_the_assignment(repaired):
    other = Work(OLD / "worksheet.ipynb")
    for cell in other.cells:
        cell.source = cell.source.replace("### ", "### Another ")
    with pytest.raises(Unmarkable, match="not this assignment"):
        repaired(other)


@pytest.mark.parametrize(
    "script",
    ["<script>go()</script>", "<img src=x onerror=go()>", '<a href="javascript:go()">So</a>'],
)
def test_words_cannot_act_as_a_script_in_the_markers_browser(script, work, repaired):
    _, result = repaired(work.write(PROOF, script).add(GIVEN, nbformat.v4.new_raw_cell(script)))
    pages = [shown(cell) for cell in result.notebook.cells if script in cell.source]
    assert [page.startswith("<pre>") and "go()" in page for page in pages] == [True, True]


def test_a_chart_is_shown_as_its_picture_without_its_script():
    data, _ = charts.week([1, 5, 2])._repr_mimebundle_()
    cell = code("chart")
    cell.outputs = [nbformat.v4.new_output("display_data", {**data, "text/plain": "<Chart>"})]
    sanitise(nbformat.v4.new_notebook(cells=[cell]), RELEASED, [])
    [output] = cell.outputs
    assert list(output.data) == ["image/png"]
    assert b64decode(output.data["image/png"]).startswith(b"\x89PNG")
    assert f'width="{output.metadata.width}"' in data["text/html"]


def test_ordinary_markdown_and_mathematics_are_typeset(work, repaired):
    words = "# So\n\n$a<b$ and c < d, **[as here](https://example.org)**<br>\n\n"
    words += "2. x<sub>1</sub>\n\n| a |\n|--:|\n| 1 |\n\n```python\nx<y\n```\n\n$$b>a$$"
    ours, result = repaired(work.write(PROOF, words))
    assert (ours[PROOF].source, result.notes) == (words, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_notebook_that_notepad_saved_is_read(encoding, tmp_path):
    (tmp_path / "a").write_text((OLD / "release.ipynb").read_text("utf-8"), encoding)
    assert [one.source for one in read_cells(tmp_path / "a")] == [c.source for c in NOTEBOOK.cells]


@pytest.mark.parametrize("content", [b"", b"[]", b"{}", b"%PDF\xff", b'{"cells": [3]}'])
def test_a_damaged_file_is_named(content, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(content)
    with pytest.raises(Unmarkable, match=r"a\.ipynb is damaged"):
        read_cells(tmp_path / "a.ipynb")


def found(folder, names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    path, notes = find_notebook(files_in(folder), "a.ipynb")
    return path.as_posix(), notes


@pytest.mark.parametrize("name", ["Work.IPYNB", "a.ipynb.json", "unzipped/a.ipynb"])
def test_the_only_notebook_is_marked_whatever_its_name(name, tmp_path):
    ignored = ["._a.ipynb", ".ipynb_checkpoints/a-checkpoint.ipynb"]
    assert found(tmp_path, [name, *ignored]) == (name, [f"{name!r} was marked as a.ipynb"])


def test_a_second_notebook_is_pointed_out(tmp_path):
    expected = ("a.ipynb", ["a.ipynb was marked, and not 'a (1).ipynb'"])
    assert found(tmp_path, ["a.ipynb", "a (1).ipynb"]) == expected


@pytest.mark.parametrize(
    ("names", "message"), [(["x.ipynb", "y.ipynb"], "could be any of"), (["a.pdf"], "only 'a.pdf'")]
)
def test_no_notebook_is_guessed_at(names, message, tmp_path):
    with pytest.raises(Unmarkable, match=message):
        found(tmp_path, names)
