"""Write the passages that ``book/_static/search.js`` gives to MiniSearch.

Sphinx's own search finds only pages, drops the M of "big M", and would quote a folded answer.
"""

import json

from docutils import nodes
from sphinx.application import Sphinx

from robustbw_site.passages import passages


def setup(app: Sphinx) -> None:
    """Collect from each page as it is written. Every build writes them all."""
    pages: dict[str, list[dict[str, object]]] = {}

    def collect(_app: Sphinx, doctree: nodes.document, page: str) -> None:
        pages[page] = []
        for number, passage in enumerate(passages(doctree)):
            anchors = passage.node["ids"] = passage.node["ids"] or [f"passage-{number}"]
            fields = {name: value for name, value in vars(passage).items() if name != "node"}
            pages[page].append(fields | {"anchor": anchors[0], "names": passage.names})

    def write(_app: Sphinx, _error: Exception | None) -> None:
        book = [
            {"page": page, "title": app.env.titles[page].astext(), "passages": pages[page]}
            for page in app.env.collect_relations()  # in the order of the contents
            if page in pages
        ]
        # A script, since a page opened from file:// may not fetch data.
        script = f"window.rbPages = {json.dumps(book, separators=(',', ':'))};\n"
        (app.outdir / "passages.js").write_text(script, "utf-8")

    app.connect("builder-inited", lambda _: setattr(app.builder, "search", False))
    app.connect("doctree-resolved", collect, priority=600)  # after the index
    app.connect("build-finished", write)
