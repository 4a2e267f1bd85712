"""Lead from the glossary and the index to the passages that explain each term.

A chapter is listed under a term if it sets the term in italics or in bold, or if the glossary
names it. The anchors are made as the pages are written, so they follow the text when it moves.
"""

import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

from robustbw_site.passages import EXPLAINS, Passage, passages, plain

logger = logging.getLogger(__name__)

GLOSSARY = "book/notation"


def setup(app: Sphinx) -> None:
    """Work on each page as it is written. The index is written after them all."""
    app.connect("doctree-resolved", _index_page)


def _index_page(app: Sphinx, doctree: nodes.document, page: str) -> None:
    entries = app.env.get_domain("index").data["entries"]
    if page == GLOSSARY:
        for entry in doctree.findall(nodes.definition_list_item):
            for link in entry.findall(nodes.reference):
                if link.get("internal") and "#" not in link.get("refuri", "#"):
                    link["refuri"] += f"#{_anchor(plain(entry[0]))}"
    elif GLOSSARY in app.env.found_docs and Path(doctree["source"]).suffix == ".ipynb":
        entries[page] = _entries(doctree, page, app.env.get_doctree(GLOSSARY))
    else:
        entries[page] = []  # the API's names would outnumber the terms, and the search finds them


def _anchor(name: str) -> str:
    return str(nodes.make_id(f"index-{name}".replace("’", "'")))


def _entries(
    chapter: nodes.document, page: str, glossary: nodes.document
) -> list[tuple[object, ...]]:
    text = list(passages(chapter))
    stressed = _stressed(text)
    entries: list[tuple[object, ...]] = []
    for entry in glossary.findall(nodes.definition_list_item):
        names = list(map(plain, entry.children[:-1]))
        wanted = list(map(_words, names))
        place = next((stressed[words] for words in stressed if words in wanted), None)
        if not place and any(
            link["reftarget"] == page for link in entry.findall(addnodes.pending_xref)
        ):
            place = _mention(text, wanted)
            if place is None:
                message = "the glossary sends the reader here for %r, but no passage mentions it"
                logger.warning(message, names[0], location=chapter)
        if place:
            passage, target = place
            passage.node.setdefault(EXPLAINS, []).extend(names)
            target["ids"].extend(map(_anchor, names))
            anchor = _anchor(names[0])
            entries += [
                ("single", f"{name}; {text[0].heading}", anchor, "", None) for name in names
            ]
    return entries


def _stressed(text: list[Passage]) -> dict[str, tuple[Passage, nodes.Element]]:
    """Return where each phrase is first set in italics or in bold, in reading order."""
    places: dict[str, tuple[Passage, nodes.Element]] = {}
    for passage in text:
        if isinstance(passage.node, nodes.paragraph | nodes.row):
            for node in passage.node.findall():
                if isinstance(node, nodes.emphasis | nodes.strong):
                    places.setdefault(_words(plain(node)), (passage, node))
    return places


def _mention(text: list[Passage], names: list[str]) -> tuple[Passage, nodes.Element] | None:
    """Return the first heading that holds one of the names, or else the first sentence."""
    headings = [(passage, passage.heading) for passage in text if passage.kind == "heading"]
    prose = [(passage, passage.text) for passage in text if passage.kind == "prose"]
    for passage, words in [*headings, *prose]:
        if any(name in _words(words) for name in names):
            return passage, passage.node
    return None


def _words(text: str) -> str:
    """Return a form in which "Big-M" is "big M", and a plural is its singular."""
    words = (word.removesuffix("s") for word in re.findall(r"[^\W_]+", text.casefold()))
    return f" {' '.join(words)} "
