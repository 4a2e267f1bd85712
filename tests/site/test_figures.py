"""Figures on a small phone, at a large size of text, and behind a prediction."""

import re
from itertools import combinations

import pytest
from crowding import SETTLE, SMALL_PHONE, TOO_TALL, crowded, double_the_text
from playwright.sync_api import expect

from robustbw.charts.palette import alike

pytestmark = pytest.mark.browser

SIZES = """(selectors) => selectors.map((selector) => {
    const part = document.querySelector(`article ${selector}`);
    const isBox = ["INPUT", "BUTTON"].includes(part.tagName) || part.matches(".rb-sheet");
    const { height } = part.getBoundingClientRect();
    return isBox ? height : parseFloat(getComputedStyle(part).fontSize);
})"""


def test_on_a_small_phone_the_games_fit_at_any_size_of_text(visit):
    page = visit("book/index.html", "phone")
    page.set_viewport_size(SMALL_PHONE)
    assert page.locator(".rb-game").evaluate_all(TOO_TALL) == []
    double_the_text(page)
    assert crowded(page) == []


def test_on_a_small_phone_the_explorers_controls_follow_to_its_second_chart(visit):
    page = visit("book/explorer.html", "phone")
    page.set_viewport_size(SMALL_PHONE)
    page.evaluate(SETTLE)
    figure = page.locator(".rb-sliders").first
    second = figure.locator(".rb-columns > div").last
    second.evaluate("(it) => it.scrollIntoView({ block: 'end', behavior: 'instant' })")
    shared = figure.locator(".rb-controls").first.bounding_box()
    header = page.locator(".bd-header-article").bounding_box()
    assert shared["y"] >= header["height"] - 1
    assert shared["y"] + shared["height"] <= second.bounding_box()["y"] + 1


@pytest.mark.parametrize(
    ("chapter", "parts"),
    [
        ("rer", ".rb-sheet,.rb-x span,.rb-text,.rb-key,.rb-remark,.rb-value,.rb-ticks,"
                ".rb-track input,.rb-zoom button,.rb-answer input,.rb-answer button"),
        ("index", ".rb-game .rb-sheet,.rb-total b,.rb-verdict,.rb-parts,.rb-buttons button"),
    ],
)  # fmt: skip
def test_charts_and_controls_grow_with_the_text(visit, chapter, parts):
    page, parts = visit(f"book/{chapter}.html"), parts.split(",")
    page.set_viewport_size({"width": 900, "height": 1000})
    page.evaluate(SETTLE)
    before = page.evaluate(SIZES, parts)
    double_the_text(page)
    growth = zip(parts, page.evaluate(SIZES, parts), before, strict=True)
    # The page then counts as narrow, where a remark and a key are a fourteenth smaller.
    assert {part: now / then for part, now, then in growth if now < 1.85 * then} == {}
    assert crowded(page) == []


def test_no_chart_has_two_lines_that_look_the_same(site):
    entry = r'color:var\(--rb-(\w+)\)"[^>]*>'
    entry += r'<path d="M0 6H22"[^>]*dasharray="([^"]*)"/></svg>([^<]*)'
    pairs = [
        (path.name, *pair)
        for path in site.glob("book/*.html")
        for key in re.findall('<div class="rb-key">.*', path.read_text("utf-8"))
        for pair in combinations(re.findall(entry, key), 2)
    ]
    assert pairs
    assert [(name, a, b) for name, a, b in pairs if a[1] == b[1] and alike(a[0], b[0])] == []


@pytest.mark.parametrize("chapter", ["dsu", "cc"])
def test_a_scoreboard_that_answers_a_prediction_is_hidden_with_it(visit, chapter):
    board = visit(f"book/{chapter}.html", unfold=False).locator("table", has_text="our average")
    expect(board).to_have_count(1)
    expect(board).to_be_hidden()
