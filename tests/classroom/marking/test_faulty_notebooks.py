"""A slip in one place costs nothing elsewhere, and the lecturer hears of it."""

import nbformat
import pytest
from confinement import FLAGS
from hand_in import Work, exported, generated, points
from nbgrader.api import Gradebook
from small_book import code

from robustbw.cli import main

pytestmark = pytest.mark.slow

PEAK, TOTAL, PROOF = "1-the-peak", "2-the-total", "3-peak-and-total"
RIGHT = {f"{PEAK}-answer": "answer = 9", f"{TOTAL}-answer": "total = sum"}
NO_INPUT = "input() gets no answer during marking"
RETRY = "while True:\n try:\n  n = int(input())\n  break\n except{}:\n  print('Again')\n"


def hand_in(course, student, answers):
    work = Work(course / "release/peaks/peaks.ipynb", RIGHT | answers)
    return work, course / "submitted" / student / "peaks/peaks.ipynb"


def marked(course, capsys):
    """Mark the class, and return the notes."""
    assert main(["mark", "peaks", "--course", str(course), *FLAGS]) == 0
    return [line.strip() for line in capsys.readouterr().out.splitlines() if line.startswith("  ")]


def test_a_right_answer_under_an_error_earns_its_points(tmp_path, capsys):
    course = generated(tmp_path)
    peak = "from __future__ import annotations\nname = input()\nexit()\nanswer = 9"
    total = f"import not_here\n{RETRY.format('')}{RETRY.format(' Exception')}total = sum"
    work, path = hand_in(course, "ann", {f"{PEAK}-answer": peak, f"{TOTAL}-answer": total})
    work.add("directions", code("1 / 0")).add(PEAK, code("print('x' * 10**7, flush=True)\n" * 3))
    work.save(path)
    assert marked(course, capsys) == [
        f"ann: the cell {PEAK}-answer raised EOFError: {NO_INPUT}",
        f"ann: the cell {PEAK}-answer raised SystemExit",
        f"ann: the cell {TOTAL}-answer raised ModuleNotFoundError: No module named 'not_here'",
        f"ann: the cell {TOTAL}-answer raised EndlessInput: {NO_INPUT}",
    ]
    assert points(course, "peaks", "ann") == [1, 3, 0]
    notebook = (course / "autograded/ann/peaks/peaks.ipynb").read_bytes()
    assert len(notebook) < 1.1e7 and b"carrying_on" not in notebook


def test_a_zero_that_is_more_than_a_wrong_answer_is_explained(tmp_path, capsys):
    course = generated(tmp_path)
    total = "def total(b):\n    import not_here\n    return sum(b)"
    work, path = hand_in(
        course, "bob", {f"{PEAK}-answer": "answer = ...", f"{TOTAL}-answer": total}
    )
    work.add(f"{PEAK}-answer", code("answer = later"))
    work.cells[work.place(PEAK)].outputs = [nbformat.v4.new_output("stream", text="✓ Correct.\n")]
    work.save(path)
    notes = marked(course, capsys)
    assert points(course, "peaks", "bob") == [0, 0, 0]
    assert notes[0].startswith("bob: the added cell 'answer = later' raised NameError")
    assert notes[2:] == [
        f"bob: {TOTAL} earns nothing: ModuleNotFoundError: No module named 'not_here'",
        f"bob: {PEAK} said Correct, but earns nothing when run from the top",
    ]


def test_a_cell_that_will_not_stop_costs_only_its_own_points(tmp_path, capsys):
    # Only the cell that hangs has a short limit.
    settings = "c.Execute.timeout_func = lambda cell: 2 if 'SIG_IGN' in cell.source else 120\n"
    course = generated(tmp_path, settings=f"{settings}c.Execute.iopub_timeout = 3\n")
    deaf = "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(999)"
    work, path = hand_in(course, "cat", {f"{PEAK}-answer": deaf})
    work.save(path)
    assert f"cat: the cell {PEAK}-answer could not be stopped" in marked(course, capsys)[0]
    assert points(course, "peaks", "cat") == [0, 3, 0]


def test_marking_again_says_what_has_changed_and_a_failure_changes_nothing(tmp_path, capsys):
    course = generated(tmp_path, settings="c.LateSubmissionPlugin.penalty_method = 'zero'\n")
    work, path = hand_in(course, "dan", {PROOF: "First try."})
    work.save(path)
    assert marked(course, capsys) == []
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        gradebook.find_grade(PROOF, "peaks", "peaks", "dan").manual_score = 2
        gradebook.db.commit()
    assert [exported(course)["dan"][column] for column in ("score", "notes")] == ["6.0", ""]

    work.write(PROOF, "Second try.").write(f"{PEAK}-answer", "answer = 8").save(path)
    assert "the files have changed" in exported(course)["dan"]["notes"]
    notebook = (course / "autograded/dan/peaks/peaks.ipynb").read_bytes()
    path.with_name("timestamp.txt").write_text("last Tuesday")
    capsys.readouterr()
    cause, standing = marked(course, capsys)
    assert "timestamp.txt" in cause
    assert standing == "dan: the marks from an earlier run still stand"
    assert (course / "autograded/dan/peaks/peaks.ipynb").read_bytes() == notebook

    path.with_name("timestamp.txt").write_text("2026-01-05 09:00:00 UTC")
    assert marked(course, capsys) == [
        f"dan: {PEAK} falls from 1 to 0",
        f"dan: {PROOF} keeps its mark by hand, but the answer has changed",
    ]
    row = exported(course)["dan"]
    assert (row["score"], row["timestamp"]) == ("5.0", "2026-01-05 09:00:00")

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        gradebook.update_or_create_assignment("peaks", duedate="2026-01-04 09:00:00 UTC")
    capsys.readouterr()
    assert marked(course, capsys) == ["dan: the work was late, which takes 5 off the score"]
    assert exported(course)["dan"]["score"] == "0.0"
