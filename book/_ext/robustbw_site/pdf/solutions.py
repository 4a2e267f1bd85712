"""Move solutions and the answers to predictions to the back, with page numbers both ways."""

from collections.abc import Iterator
from dataclasses import dataclass

from bs4 import Tag

from robustbw._html import element
from robustbw_site.built import one, parse, remove, render
from robustbw_site.pdf.pages import Page


@dataclass(frozen=True)
class Solution:
    """What goes at the back, and the anchor of the question that it answers."""

    question: str
    label: str
    title: str
    body: list[Tag]


def take_solutions(page: Page) -> list[Solution]:
    """Number a page's predictions and exercises, and take away their answers."""
    solutions = [*_answers(page), *_solutions(page)]
    for options in page.body.select(".rb-options"):
        remove(options, "input")
    return solutions


def _answers(page: Page) -> Iterator[Solution]:
    for count, box in enumerate(page.body.select(".admonition:has(.rb-options)"), 1):
        number = one(box, ".rb-options")["data-number"]
        answer = one(page.body, f".admonition:has(> [id$='rb-said-{number}'])")
        label, anchor = f"Prediction {_number(page, count)}", f"{page.name}-prediction-{count}"
        box["id"] = anchor
        one(box, ".admonition-title").string = label
        box.append(_pointer("Choose before you read on. The answer is on page", anchor))
        # The text that follows may build on the answer, so its place is marked too.
        answer.insert_before(_pointer(f"Now check {label.lower()}, on page", anchor))
        yield Solution(anchor, label, "", _opened(answer))


def _solutions(page: Page) -> Iterator[Solution]:
    for count, exercise in enumerate(page.body.select(".rb-exercise"), 1):
        title, label = one(exercise, "h3"), f"Exercise {_number(page, count)}"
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


def _number(page: Page, count: int) -> str:
    return f"{page.number}.{count}" if page.number else str(count)


def _pointer(words: str, question: str) -> Tag:
    return parse(render("pointer.html", words=words, anchor=f"solution-{question}"))
