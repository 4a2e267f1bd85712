"""Tell ``theme/page.html`` where else a page leads: to the PDF, and along the short path."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

PDF = "robustbw.pdf"
WAITING = re.compile(r"<!--with the PDF: (.*?)-->")


def setup(app: Sphinx) -> None:
    """Remove an old PDF, which would be published beside chapters that it no longer matches."""
    app.connect("builder-inited", lambda _: (app.outdir / PDF).unlink(missing_ok=True))
    app.connect("html-page-context", _add_links)


def link_to_pdf(site: Path) -> None:
    """Bring out the link on every page of a built site."""
    for page in site.glob("book/*.html"):
        page.write_text(WAITING.sub(r"\1", page.read_text("utf-8")), "utf-8")


def _add_links(app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    # Each numbered item of that section of the opening page begins with a link to one step.
    section = app.env.get_doctree(app.config.root_doc).ids.get("a-short-path")
    items = section.next_node(nodes.enumerated_list) if section else []
    steps = [item.next_node(addnodes.pending_xref)["reftarget"] for item in items]
    context.update(pdf=PDF, short_path={page: app.env.titles[page].astext() for page in steps})
