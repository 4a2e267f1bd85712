"""A chapter in a real kernel, after Run All."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

pytestmark = pytest.mark.slow

NETWORK = nbformat.read(Path(__file__).parents[2] / "book/network.ipynb", 4).cells
# What another thread of the kernel does, if it looks up sys.stdout just before a solve ends.
LATE_FLUSH = """
import sys
from pyomo.common.tee import capture_output
with capture_output(capture_fd=True):
    streams = sys.stdout, sys.stderr
for stream in streams:
    stream.flush()
"""


def tagged(*tags):
    cells = [cell for cell in NETWORK if cell.cell_type == "code"]
    return [cell.source for cell in cells if {*tags} & {*cell.metadata.get("tags", [])}]


@pytest.fixture(scope="module")
def run():
    client = NotebookClient(nbformat.v4.new_notebook(), allow_errors=True)

    def run(source):
        client.nb.cells = [cell := nbformat.v4.new_code_cell(source)]
        client.execute_cell(cell, 0)
        return "".join(output.get("text") or output.get("evalue", "") for output in cell.outputs)

    with client.setup_kernel():
        for source in tagged("setup", "exercise", "answer", "solution"):
            said = run(source)
            assert not said or "not attempted yet" in said
        yield run


def test_a_misnamed_answer_is_not_taken_for_the_solution(run):
    value, function, *_ = tagged("answer")
    assert "not attempted yet" in run(value.replace("answer = ...", "cost = 750"))
    assert "not attempted yet" in run(function.replace("def least_cost", "def lest_cost"))


def test_a_solution_adds_no_name_and_changes_none(run):
    run("answer = 'mine'")
    assert run(tagged("solution")[0]) == ""
    assert run("print(answer, 'spare' in globals())") == "mine False\n"


def test_flushing_as_a_solve_ends_prints_no_traceback(run):
    assert run(LATE_FLUSH) == ""
