"""Name the places where a reader leaves work.

A key says nothing of a chapter or a position, so saved work finds its place in a new edition.
"""

import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import traverse_parent

from robustbw.classroom.chapters import Exercise, split_check
from robustbw.teaching import web
from robustbw_site.cells import LINES_PER_CELL

KINDS = {"cell": "code", "prediction": "a prediction", "game": "a game"}


def setup(app: Sphinx) -> None:
    """Tell the page "Your work" where each key is, so that an import can name what it replaces."""
    app.connect("html-page-context", _list_places)


def _list_places(app: Sphinx, page: str, _: str, context: dict[str, Any], _tree: Any) -> None:
    if page != "work":
        return
    places = {}
    for name in sorted(app.env.found_docs):
        for markup in app.env.get_doctree(name).findall(nodes.raw):
            if key := re.match(r'<div [^>]*data-key="((\w+)/.*?)"', markup.astext()):
                section, *_outer = traverse_parent(markup, nodes.section)
                place = f"{app.env.titles[name].astext()}: {section[0].astext()}"
                places[key[1]] = f"{place} ({KINDS.get(key[2], 'an exercise')})"
    context["places"] = web.data(places)


def check_of(exercise: Exercise) -> str:
    """Return the call that judges an exercise, or "" if its answer is in words."""
    return "".join(split_check(part.source)[1] for part in exercise.parts if part.tag == "answer")


def exercise_key(exercise: Exercise) -> str:
    """The name of its check, which never changes, or else its title."""
    if name := re.search(r"""["']([\w-]+)["']""", check_of(exercise)):
        return f"check/{name[1]}"
    return "words/" + "-".join(re.findall(r"\w+", exercise.title.lower()))


def cell_ids(doctree: nodes.document) -> list[str]:
    """Return the ids of a page's cells. They name its live cells, predictions and games."""
    path = Path(doctree["source"])
    cells = json.loads(path.read_bytes())["cells"] if path.suffix == ".ipynb" else []
    return [cell.get("id", f"{path.stem}-{at}") for at, cell in enumerate(cells)]


def cell_of(node: nodes.Element) -> int:
    """Return the place in its notebook of the Markdown cell that a node comes from."""
    return (node.line or LINES_PER_CELL) // LINES_PER_CELL - 1
