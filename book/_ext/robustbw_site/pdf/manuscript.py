"""Join the site's pages into the one long page that is printed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib

from robustbw_site.built import one, parse, render
from robustbw_site.pdf.pages import INDEX, Page, flatten, join_links, read_page
from robustbw_site.pdf.solutions import take_solutions

# Matplotlib brings a typeface for code, so the pages break alike on every computer.
CODE_FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"


@dataclass(frozen=True)
class Entry:
    """A line of the contents, and a bookmark. A part has the anchor of its first page."""

    anchor: str
    title: str
    number: str = ""
    entries: list["Entry"] = field(default_factory=list)
    is_part: bool = False


@dataclass(frozen=True)
class Manuscript:
    """The whole book as HTML, with its page numbers left blank."""

    html: str
    contents: list[Entry]


def write_manuscript(site: Path, parts: Mapping[Path, str]) -> Manuscript:
    """Join these pages of a site, given with their parts. The first names the book."""
    pages = [read_page(path, part) for path, part in parts.items()]
    index = read_page(site / INDEX, "")
    join_links([*pages, index])
    solutions = [(page, taken) for page in pages if (taken := take_solutions(page))]
    for page in pages:
        flatten(page)
    title = pages[0].title
    author = one(parse(pages[0].path.read_text("utf-8")), ".component-author")
    one(pages[0].body, "h1").string = "Introduction"  # the title has a page of its own

    chapters = [Entry(f"solutions-{page.name}", page.title, page.number) for page, _ in solutions]
    contents = [
        *_contents(pages),
        Entry("solutions", "Answers and solutions", entries=chapters),
        Entry(index.name, index.title),
    ]
    html = render(
        "book.html",
        static=(site / "_static").as_uri(),
        code_fonts=CODE_FONTS.as_uri(),
        title=title,
        author=author.get_text().strip().removeprefix("By "),
        contents=contents,
        pages=pages,
        solutions=solutions,
        index=index.name,
        terms=_terms(index),
    )
    return Manuscript(html, contents)


def _contents(pages: list[Page]) -> list[Entry]:
    contents: list[Entry] = []
    for page in pages:
        sections = [Entry(str(h2["id"]), h2.get_text()) for h2 in page.body.select("h2[id]")]
        entry = Entry(page.name, page.title if contents else "Introduction", page.number, sections)
        if page.part and page.part != contents[-1].title:
            contents.append(Entry(page.name, page.part, is_part=True))
        (contents[-1].entries if page.part else contents).append(entry)
    return contents


def _terms(index: Page) -> dict[str, list[str]]:
    """Return the glossary's terms from the site's index, with the anchors of their uses."""
    terms = {}
    for item in index.body.select("td > ul > li"):
        if item.select_one("a[href*='--term-']"):
            anchors = [str(link["href"])[1:] for link in item.select("a[href]")]
            terms[next(item.stripped_strings)] = list(dict.fromkeys(anchors))
    return terms
