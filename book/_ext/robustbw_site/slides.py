"""Cut a deck for reveal.js from each chapter, which is any page with a section called Summary.

The slides keep the chapter's order and its words.
"""

import json
import math
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from bs4 import Tag
from docutils import nodes
from sphinx.application import Sphinx

from robustbw_site.built import heading, one, parse, remove, render
from robustbw_site.keys import cell_of

FOLDER = "slides"  # as deep in the site as the chapters, so the same paths lead to its files
KEY_FIGURES = 4
SUMMARY_LETTERS = 560  # any more on one slide, and the type would have to shrink
BOXES = ".admonition.key-result, .admonition.definition"
PREDICTIONS = ".admonition:has(.rb-options)"
CASE = ".rb-chart:not(.rb-sliders *, .rb-game *), table"


@dataclass(frozen=True)
class Slide:
    """One slide. Its kind is the part of ``templates/deck.html`` that lays out the other fields."""

    kind: str
    title: str
    body: list[Tag]
    options: list[str] = field(default_factory=list)
    right: int = 0
    answer: list[Tag] = field(default_factory=list)
    case: Tag | None = None


def setup(app: Sphinx) -> None:
    """Cut each deck from its chapter as that is written, when the figures have their numbers."""
    app.connect("builder-inited", lambda _: shutil.rmtree(app.outdir / FOLDER, ignore_errors=True))
    app.connect("doctree-resolved", _tag_tables)
    app.connect("html-page-context", _write)


def _tag_tables(_app: Sphinx, doctree: nodes.document, _page: str) -> None:
    """MyST-NB turns a cell's tags into classes only if the cell is code."""
    if (source := Path(doctree["source"])).suffix == ".ipynb":
        cells = json.loads(source.read_bytes())["cells"]
        for table in doctree.findall(nodes.table):
            if "case" in cells[cell_of(table)]["metadata"].get("tags", []):
                table["classes"].append("tag_case")


def _write(app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    if 'id="summary"' not in context.get("body", ""):
        return
    chapter = parse(context["body"])
    remove(chapter, ".rb-exercise, aside.margin")
    for link in chapter.select("a[href]"):
        # urljoin would drop the leading dots of a relative address.
        target = urljoin(f"/{page}.html", str(link["href"]))
        link["href"] = f"..{target}" if target.startswith("/") else target
    number, title = heading(chapter)
    facts = {"number": number, "title": title, "home": f"../{page}.html", "static": "../_static"}
    deck = Path(app.outdir, FOLDER, f"{Path(page).name}.html")
    deck.parent.mkdir(exist_ok=True)
    deck.write_text(render("deck.html", slides=_slides(chapter), **facts), "utf-8")
    context["slides"] = f"../{FOLDER}/{deck.name}"


def _slides(chapter: Tag) -> list[Slide]:
    """Return the question, the key figures, predictions and boxes in order, and the summary."""
    figures = {id(figure) for figure in _key_figures(chapter)}
    # The opening paragraph sets the scene, and the first bold words after it ask the question.
    opening = one(chapter, "section")
    asked = [bold for bold in opening.select(":scope > p > strong") if "?" in bold.get_text()]
    # A question that is part of the opening paragraph is taken out of it, and so not said twice.
    question = opening.select(":scope > p")[:1] + [bold.extract() for bold in asked[:1]]
    slides = [Slide("question", "", question)]
    for element in chapter.select(f"figure.rb-figure, {BOXES}, {PREDICTIONS}"):
        title = (element.find_previous(["h1", "h2"]) or element).decode_contents()
        if element.css.match(PREDICTIONS):
            slides.append(_vote(element, title))
        elif element.css.match(BOXES):
            name, *body = element.select(":scope > *")
            slides.append(Slide("box", name.decode_contents(), body))
        elif id(element) in figures:
            slides.append(Slide("figure", title, [element]))
    points = chapter.select("#summary > ul > li, #summary > p")
    letters = sum(len(point.get_text()) for point in points)
    count = min(len(points), math.ceil(letters / SUMMARY_LETTERS))
    for k in range(count):
        share = points[k * len(points) // count : (k + 1) * len(points) // count]
        slides.append(Slide("summary", "Summary", share))
    return slides


def _key_figures(chapter: Tag) -> list[Tag]:
    """Take those tagged `slide`, and fill up with the best of those not tagged `no-slide`."""

    def rank(figure: Tag) -> tuple[bool, ...]:
        section = figure.find_parent("section") or chapter
        return (
            figure.select_one(".rb-sliders, .rb-game") is not None,
            figure is chapter.select_one("figure.rb-figure"),  # the small case that opens a chapter
            section.select_one(f":scope > {PREDICTIONS}") is not None,
            figure is section.select_one("figure.rb-figure"),
        )

    tagged = chapter.select(".tag_slide figure.rb-figure")
    others = chapter.select("figure.rb-figure:not(.tag_slide *, .tag_no-slide *)")
    others.sort(key=rank, reverse=True)  # ties keep their order
    return tagged + others[: max(0, KEY_FIGURES - len(tagged))]


def _vote(box: Tag, title: str) -> Slide:
    """A prediction brings the paragraph before it, and the still or table that it is about.

    That is the one just before it, or else the last one whose cell has the tag `case` since the
    prediction before, or else the last table in its own section.
    """
    before = box.find_previous_sibling() or box
    tagged = box.find_previous(class_=["tag_case", "predict"]) or box
    tables = [table for part in box.find_previous_siblings() for table in _cases(part, "table")]
    case = next(iter([*_cases(before), *_cases(tagged), *tables]), None)
    group = one(box, ".rb-options")
    options = [option.decode_contents() for option in group.select("label > span")]
    said = one(box.find_parent("section") or box, f"#rb-said-{group['data-number']}")
    answer = [part for part in said.find_next_siblings() if isinstance(part, Tag)]
    remove(box, ".admonition-title, div:has(> .rb-options)")
    body = [before] * (before.name == "p") + box.select(":scope > *")
    return Slide("vote", title, body, options, int(str(group["data-right"])), answer, case)


def _cases(place: Tag, selector: str = CASE) -> list[Tag]:
    return [place] if place.css.match(selector) else place.select(selector)
