"""Read the site's pages in order, and make them fit to be joined into one document."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from bs4 import Tag
from bs4.element import NavigableString

from robustbw_site.built import heading, one, parse, remove, render

FIRST = "book/index.html"
INDEX = "genindex.html"
ONLY_ON_SCREEN = (
    ".rb-formats, .rb-worksheet, .rb-aside, .rb-answer, .rb-code, .rb-task, .rb-exercise .hint, "
    ".rb-short-path, .toctree-wrapper, noscript"
)
# "Move", "press" and "watch" are also said of things that are not on a screen.
INSTRUCTION = re.compile(
    r"(?:^|(?<=[.?!] ))(?:Now |Then )?(?P<order>"
    r"[Pp]ress [A-Z]|[Ww]atch (?:the|how) |\w+ [^.,]*, and watch "
    r"|(?i:click|drag|slide|zoom|point at|move the (?:slider|dot))\b)"
)


@dataclass(frozen=True)
class Page:
    """A page of the site. Its number is empty unless it is a chapter."""

    path: Path
    part: str
    number: str
    title: str
    body: Tag

    @property
    def name(self) -> str:
        """The anchor at which the page begins in the PDF."""
        return self.path.stem

    def label(self, count: int) -> str:
        """Return the number of one of its exercises or predictions, such as 3.2."""
        return f"{self.number}.{count}" if self.number else str(count)


def table_of_contents(site: Path) -> dict[Path, str]:
    """Return the pages in the sidebar's order, each with the name of its part."""
    first = site / FIRST
    parts = {first: ""}
    for link in parse(first.read_text("utf-8")).select(".bd-docs-nav a.internal[href$='.html']"):
        caption = link.find_previous("p", class_="caption")
        part = caption.get_text().strip() if caption else ""
        parts.setdefault((first.parent / unquote(str(link["href"]))).resolve(), part)
    return parts


def read_page(path: Path, part: str) -> Page:
    """Return a page's article, without what works only on a screen."""
    body = one(parse(path.read_text("utf-8")), "article.bd-article")
    remove(body, ONLY_ON_SCREEN)
    point_to_the_website(body)
    for image in body.select("img[src]"):
        image["src"] = urljoin(path.as_uri(), str(image["src"]))
    return Page(path, part, *heading(body), body)


def point_to_the_website(body: Tag) -> None:
    """Paper cannot be pressed or dragged, so say where a passage's first instruction applies."""
    for passage in body.select(".caption-text, p:not(figcaption *, dd *)"):  # dd is the API's
        pieces = [piece for piece in passage.descendants if isinstance(piece, NavigableString)]
        if found := INSTRUCTION.search("".join(pieces).replace("\n", " ")):
            words = f"On the website, {found['order'][0].lower()}"
            start, stop = found.start(), found.start("order") + 1
            for piece in pieces:  # markup may have cut the letters to be replaced into several
                text = str(piece)
                if start < len(text) and stop > 0:
                    piece.replace_with(text[: max(start, 0)] + words * (start >= 0) + text[stop:])
                start, stop = start - len(text), stop - len(text)


def join_links(pages: Sequence[Page]) -> None:
    """Give every anchor a name that no other page has, and keep the links within the book.

    Paper cannot follow a link, so one in the prose also says which chapter or page it leads to.
    """
    anchors = {page.name for page in pages}
    for page in pages:
        for element in page.body.select("[id]"):
            element["id"] = f"{page.name}--{element['id']}"
            anchors.add(str(element["id"]))
    by_path = {page.path: page for page in pages}
    for page in pages:
        for link in page.body.select("a[href]"):
            address = urlsplit(str(link["href"]))
            if address.scheme:
                continue
            path = (page.path.parent / unquote(address.path or page.path.name)).resolve()
            if target := by_path.get(path):
                anchor = f"{target.name}--{unquote(address.fragment)}"
                anchor = anchor if anchor in anchors else target.name
                link["href"] = f"#{anchor}"
                if link.find_parent("p") and not link.find_parent("dl", class_="py"):
                    chapter = "" if target is page else target.number
                    link.append(parse(render("place.html", chapter=chapter, anchor=anchor)))
            else:
                link.unwrap()  # a download, which only the site has


def flatten(page: Page) -> None:
    """Make a page one run of blocks, so that a figure can change places with its neighbours."""
    remove(page.body, "summary")
    for fold in page.body.select("details"):
        fold.unwrap()
    for section in page.body.select("section:not(.rb-exercise)"):
        if section.has_attr("id"):
            one(section, "h1, h2, h3, h4, h5, h6")["id"] = section["id"]
        section.unwrap()
    for cell in page.body.select(":scope > .cell"):
        for figure in reversed(cell.select("figure")):
            cell.insert_after(figure)
        if not cell.get_text().strip():
            cell.extract()
