"""Join the site's pages into the one long page that is printed, with the answers at the back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
from bs4 import Tag

from robustbw._html import element
from robustbw_site.built import one, parse, remove, render
from robustbw_site.pdf.pages import INDEX, Page, flatten, join_links, read_page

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
class Solution:
    """What goes at the back, and the anchor of the question that it answers."""

    question: str
    label: str
    title: str
    body: list[Tag]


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
    solutions = []
    for page in pages:
        if taken := [*_take_answers(page), *_take_solutions(page)]:
            solutions.append((page, taken))
        remove(page.body, ".rb-options input")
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


def _take_answers(page: Page) -> Iterator[Solution]:
    for count, box in enumerate(page.body.select(".admonition:has(.rb-options)"), 1):
        number = one(box, ".rb-options")["data-number"]
        answer = one(page.body, f".admonition:has(> [id$='rb-said-{number}'])")
        label, anchor = f"Prediction {page.label(count)}", f"{page.name}-prediction-{count}"
        box["id"] = anchor
        one(box, ".admonition-title").string = label
        box.append(_pointer("Choose before you read on. The answer is on page", anchor))
        # The text that follows may build on the answer, so its place is marked too.
        answer.insert_before(_pointer(f"Now check {label.lower()}, on page", anchor))
        yield Solution(anchor, label, "", _opened(answer))


def _take_solutions(page: Page) -> Iterator[Solution]:
    for count, exercise in enumerate(page.body.select(".rb-exercise"), 1):
        title, label = one(exercise, "h3"), f"Exercise {page.label(count)}"
        words = title.decode_contents()
        title.insert(0, parse(element("span", {"class": "rb-label"}, label) + " "))
        # What the site folds away until the reader has chosen is part of the solution.
        hidden = exercise.select(":scope > :is(.dropdown, .tag_solution, .rb-reveal)")
        if body := [part for fold in hidden for part in _opened(fold)]:
            exercise.append(_pointer("The solution is on page", str(exercise["id"])))
            yield Solution(str(exercise["id"]), label, words, body)


def _opened(fold: Tag) -> list[Tag]:
    """Take a fold out of its page, and return what it holds."""
    remove(fold.extract(), "summary, .admonition-title, .rb-said")
    for inner in fold.select("details, .admonition"):
        inner.unwrap()
    return fold.select(":scope > *")


def _pointer(words: str, question: str) -> Tag:
    return parse(render("pointer.html", words=words, anchor=f"solution-{question}"))
