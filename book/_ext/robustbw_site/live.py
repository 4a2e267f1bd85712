"""Mark each page's visible cells as live, and publish the code that a browser needs to run them.

The markup gains only a key for each cell. The editor and its buttons are added by a script, so the
PDF and the decks, which are cut from the markup, show plain code.
"""

import json
import shutil
from hashlib import sha256
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

from robustbw._html import element
from robustbw.classroom.chapters import Chapter, read_chapters
from robustbw_page.needs import names_in, needed
from robustbw_site import runtime
from robustbw_site.cells import executed_cells
from robustbw_site.downloads import CHAPTERS
from robustbw_site.keys import cell_ids, check_of, exercise_key
from robustbw_site.markup import elements, outputs, raw, set_attribute
from robustbw_site.portable import CHECKS

FOLDER = "cells"
# A cell with one of these tags cannot run on the page, and nor can any that needs it.
WHY_NOT = {
    "needs-scipy": "It needs SciPy, which this page does not have.",
    "needs-pandas": "It needs pandas, which this page does not have.",
    "needs-time": "It needs a long study, which would take a browser minutes.",
}
HIDDEN = {"remove-input", "remove-cell"}
NOT_THE_CHAPTERS = {"answer", "solution"}


def setup(app: Sphinx) -> None:
    """Fetch the runtime first, so that a failure comes before the chapters have run."""
    app.connect("builder-inited", _describe_book, priority=600)
    app.connect("doctree-read", _mark_cells, priority=550)  # once the exercises are in shape
    app.connect("html-page-context", _publish_cells)


def chapters_of(app: Sphinx) -> dict[str, Chapter]:
    """Return the chapters that have exercises, as they were when the build began."""
    chapters: dict[str, Chapter] = vars(app)["robustbw_chapters"]
    return chapters


def _describe_book(app: Sphinx) -> None:
    try:
        chapters = read_chapters(app.srcdir / "book")
    except ValueError:  # downloads.py has reported it
        chapters = []
    vars(app)["robustbw_chapters"] = {f"book/{chapter.stem}": chapter for chapter in chapters}
    shutil.rmtree(app.outdir / FOLDER, ignore_errors=True)
    (app.outdir / FOLDER).mkdir()
    vars(app)["robustbw_book"] = {
        "runtime": runtime.publish(app),
        "exercises": {
            f"{page}.html": [exercise_key(exercise) for exercise in chapter.exercises]
            for page, chapter in chapters_of(app).items()
        },
    }


def _mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    if not (ids := cell_ids(doctree)):
        return
    page = app.env.docname
    cells = _runnable(executed_cells(app, page), ids)
    app.env.metadata[page]["robustbw_cells"] = list(cells.values())
    notebook = relative_uri(page, f"{CHAPTERS}/{page}.ipynb")
    for node in elements(doctree, "cell_code"):
        at = node["cell_index"]
        for game in outputs(node, "rb-sliders" if "tag_game" in node["classes"] else "rb-game"):
            set_attribute(game, "data-key", f"game/{ids[at]}")
        sources = elements(node, "cell_code_source")
        if at not in cells or not sources or HIDDEN & set(node["cell_metadata"].get("tags", [])):
            continue
        if why_not := cells[at]["why_not"]:
            offer = element("a", {"href": notebook}, "Run it in the notebook")
            said = f"This cell cannot run here. {why_not} "
            sources[0].append(raw(element("p", {"class": "rb-aside"}, said, offer, ".")))
        else:
            sources[0].append(code_mark(cells[at]["key"], figures=cells[at]["figures"]))


def code_mark(key: str, figures: int = 0) -> nodes.raw:
    """Return what goes after some code, for ``web/page/code.js`` to make it editable."""
    return raw(element("div", {"class": "rb-code", "data-key": key, "data-figures": figures}))


def _runnable(run: list[Any], ids: list[str]) -> dict[int, dict[str, Any]]:
    """Return the code that a live cell may need, by its place in the notebook."""
    cells: dict[int, dict[str, Any]] = {}
    for at, cell in enumerate(run):
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type != "code" or tags & NOT_THE_CHAPTERS or cell.source.startswith(CHECKS):
            continue
        above = list(cells.values())
        needs = needed([names_in(one["source"]) for one in above], names_in(cell.source))
        reasons = [WHY_NOT[tag] for tag in tags if tag in WHY_NOT]
        reasons += [above[place]["why_not"] for place in sorted(needs)]
        why_not = next(filter(None, reasons), "")
        cells[at] = {"key": f"cell/{ids[at]}", "source": cell.source, "why_not": why_not}
    for at, cell in cells.items():
        cell["figures"] = 0
        while _is_figure(run, cells, at + 1 + cell["figures"]):
            cell["figures"] += 1
    return cells


def _is_figure(run: list[Any], cells: dict[int, dict[str, Any]], at: int) -> bool:
    """Whether a cell hides its code and shows a result. It is run with the cell just above it."""
    if at not in cells or cells[at]["why_not"]:
        return False
    shown = [output for output in run[at].outputs if output.get("name") != "stderr"]
    return bool(shown) and "remove-input" in run[at].metadata.get("tags", [])


def _publish_cells(app: Sphinx, page: str, _: str, context: dict[str, Any], _tree: Any) -> None:
    """Write the page's code, and tell its script where everything is."""
    facts = vars(app)["robustbw_book"] | {"root": context["content_root"]}
    if cells := app.env.metadata.get(page, {}).get("robustbw_cells"):
        chapter = chapters_of(app).get(page)
        text = json.dumps({"cells": cells, "exercises": _exercises(chapter) if chapter else {}})
        path = f"{FOLDER}/{Path(page).name}.json"
        (app.outdir / path).write_text(text, "utf-8")
        facts["cells"] = f"{path}?v={sha256(text.encode()).hexdigest()[:8]}"
    app.add_js_file(None, body=json.dumps(facts), type="application/json", id="rb-book")


def _exercises(chapter: Chapter) -> dict[str, dict[str, Any]]:
    """An answer is given what its worksheet would give it, and no more."""
    return {
        exercise_key(exercise): {
            "given": [*chapter.setup]
            + [part.source for part in exercise.parts if part[:2] == ("exercise", "code")],
            "check": check_of(exercise),
        }
        for exercise in chapter.exercises
        if exercise.checked
    }
