"""Every live cell and every worked solution, in the runtime that the site ships."""

import json
import re
from functools import cache
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from robustbw.classroom.chapters import read_chapters, split_check
from robustbw_site.cells import read_executed
from robustbw_site.keys import exercise_key

pytestmark = pytest.mark.browser

BOOK = Path(__file__).parents[3] / "book"
CHAPTERS = {chapter.stem: chapter for chapter in read_chapters(BOOK)}
NOTEBOOKS = sorted(path.stem for path in BOOK.glob("*.ipynb"))

ASK = """([chapter, key, code]) => new Promise((resolve) => {
    const { root, runtime } = JSON.parse(document.getElementById("rb-book").textContent);
    window.worker ??= new Worker(`${root}${runtime}/worker.js`, { type: "module" });
    const heard = [];
    worker.onmessage = ({ data: { kind, text } }) => {
        if (kind !== "status") heard.push([kind, text]);
        if (["done", "spent", "full", "crashed", "unfetched"].includes(kind)) resolve(heard);
    };
    const address = new URL(`${root}cells/${chapter}.json`, location.href).href;
    worker.postMessage({ chapter: address, key, edits: JSON.stringify({ [key]: code }) });
})"""


@pytest.fixture(scope="module")
def ask(busy_browser, site, site_url):
    """Run some code in one worker, which serves every chapter, and return its messages."""
    page = busy_browser.new_page()
    page.goto(f"{site_url}work.html")
    # Each run repeats the cells that it needs, so let the worker keep the plans that it has made.
    sharing = (BOOK / "_ext/sharing.py").read_text("utf-8")
    sharing += "os.environ[FOLDER_VARIABLE] = '/tmp'\nshare_plans()"
    assert said(page.evaluate(ASK, ["dwc", first_key(site), sharing]), "error") == ""
    yield lambda chapter, key, code: page.evaluate(ASK, [chapter, key, code])
    page.close()


def first_key(site):
    return json.loads((site / "cells/dwc.json").read_bytes())["cells"][0]["key"]


def said(messages, *kinds):
    return "".join(text for kind, text in messages if kind in kinds)


def alike(text):
    """A notebook breaks long lines in other places, and numbers its controls from elsewhere."""
    return re.sub(r"\s+|(?<=rb-control-)\d+", "", text)


def shown_by(cells):
    for output in (output for cell in cells for output in cell.outputs):
        if output.get("name") == "stdout":
            yield output.text
        elif "data" in output:
            yield output.data.get("text/html") or output.data["text/plain"]


@cache
def visible_cells(site, name):
    page = BeautifulSoup((site / f"book/{name}.html").read_text("utf-8"), "html.parser")
    return page.select(".cell:not(.tag_answer, .tag_solution):has(.cell_input)")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_live_cell_gives_the_notebooks_result(ask, site, name):
    run = read_executed(site.parent / f"jupyter_execute/book/{name}.ipynb")
    places = {f"cell/{cell.id}": at for at, cell in enumerate(run)}
    for cell in visible_cells(site, name):
        if (mark := cell.select_one(".rb-code")) is None:
            assert "This cell cannot run here. It needs" in cell.select_one(".rb-aside").get_text()
            assert (site / "book" / cell.select_one(".rb-aside a")["href"]).is_file()
            continue
        key, at = mark["data-key"], places[mark["data-key"]]
        messages = ask(name, key, cell.select_one("pre").get_text())
        assert (said(messages, "error"), messages[-1][0]) == ("", "done"), key
        expected = "".join(shown_by(run[at : at + 1 + int(mark["data-figures"])]))
        assert alike(said(messages, "text", "markup")) == alike(expected), key


def test_most_visible_cells_are_live(site):
    # The numbers of an exercise would be easy gains, so they are not counted.
    cells = [cell for name in NOTEBOOKS for cell in visible_cells(site, name)]
    live = [bool(cell.select(".rb-code")) for cell in cells if "tag_exercise" not in cell["class"]]
    assert sum(live) >= 0.85 * len(live) > 0


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_worked_solution_is_correct_and_no_stub_is(ask, name):
    for exercise in (exercise for exercise in CHAPTERS[name].exercises if exercise.checked):
        codes = [part for part in [*exercise.parts, *exercise.solution] if part.type == "code"]
        stub, solution = (split_check(part.source)[0] for part in codes if part.tag != "exercise")
        for code, verdict in [(solution, "✓ Correct."), (stub, "○ This is not attempted")]:
            messages = ask(name, exercise_key(exercise), code)
            assert said(messages, "verdict", "error").startswith(verdict), exercise.title


WORKSHOP = """
import numpy as np
import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.x = pyo.Var(range(2), domain=pyo.NonNegativeReals)
model.wood = pyo.Param(initialize=np.array([40, 3])[0], mutable=True)
fee = np.array([3, 4]).sum()
model.profit = pyo.Objective(expr=fee + 30 * model.x[0] + 50 * model.x[1], sense=pyo.maximize)
model.a = pyo.Constraint(expr=model.x[0] + 2 * model.x[1] <= model.wood)
model.b = pyo.Constraint(expr=3 * model.x[0] + model.x[1] <= 50.1)
model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
solver = pyo.SolverFactory(NAME)
solver.options.update({"time_limit": np.inf, "random_seed": np.int64(1), "no_such_option": 1})

def report():
    result = solver.solve(model, load_solutions=False)
    print(result.solver.termination_condition)
    if pyo.check_optimal_termination(result):
        solver.solve(model)
        values = [model.profit, *model.x.values(), *getattr(model, "dual", {}).values()]
        print([round(pyo.value(value), 9) + 0.0 for value in values])

report()
model.wood = np.int32(47)
report()
model.x[1].fix(3)
report()
model.c = pyo.Constraint(expr=model.x[0] >= 99)
report()
model.del_component("c")
model.del_component("dual")
model.x.domain = pyo.NonNegativeIntegers
report()
solver.config["warmstart_discrete_vars" if NAME == "highs" else "warmstart"] = True
report()
"""


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_pyomo_gives_the_same_duals_and_statuses_as_with_highspy(ask, site, solver, capsys):
    code = WORKSHOP.replace("NAME", repr(solver))
    exec(code, {})
    here = capsys.readouterr().out
    assert "infeasible" in here and "24.0" in here
    key = first_key(site)
    assert said(ask("dwc", key, code), "text", "error") == here


HIGHS = """
import highspy
import numpy as np

h, inf = highspy.Highs(), np.inf
two = np.arange(2, dtype=np.int32)
statuses = [
    h.setOptionValue("output_flag", False),
    h.setOptionValue("no_such_option", 1),
    h.setOptionValue("mip_rel_gap", -1.0),
    h.addVars(0, [], []),
    h.addVars(2, [0, 0], [inf, 4]),
    h.addRows(0, [], [], 0, [], [], []),
    h.addRows(1, [-1], [inf], 0, [0], [], []),
    h.addRows(1, [1], [inf], 2, [0], two, [1e16, 1]),
    h.addRows(1, [1], [inf], 1, [0], [7], [1]),
    h.addRows(1, [1], [inf], 2, [0], two, [1e-12, 1]),
    h.changeColsCost(0, [], []),
    h.changeColsCost(2, two[::-1], [3, 2]),
    h.changeColCost(9, 1),
    h.changeColBounds(np.int32(0), np.int64(2), np.float32(5)),
    h.deleteRows(1, [9]),
]
print(h.getSolution().value_valid, *(status.name for status in statuses))
print(h.run().name, h.getModelStatus().name, h.getObjectiveValue(), h.getSolution().col_value)
h.changeColBounds(1, 3, 2)
print(h.run().name, h.getModelStatus().name, h.getSolution().value_valid, h.getNumRow())
"""


def test_highs_returns_the_statuses_that_highspy_does(ask, site, capsys):
    exec(HIGHS, {})
    here = capsys.readouterr().out
    assert all(status in here for status in ["kOk", "kWarning", "kError", "kInfeasible"])
    assert said(ask("dwc", first_key(site), HIGHS), "text", "error") == here


def test_pyomo_solves_in_a_worker_that_has_already_used_twostage(browser, site_url, site):
    key = first_key(site)
    with browser.new_page() as page:
        page.goto(f"{site_url}work.html")
        first = "from robustbw.teaching.offices import SIX as s\n"
        first += "s.problem(s.days(2, 1)).costs([1] * 8)"
        assert said(page.evaluate(ASK, ["dwc", key, first]), "text").startswith("array(")
        messages = page.evaluate(ASK, ["dwc", key, WORKSHOP.replace("NAME", "'highs'")])
    assert said(messages, "error") == ""
    assert said(messages, "text").startswith("optimal")
