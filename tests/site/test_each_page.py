"""Every page, on a desktop and on a phone. Loading one is slow, so each visit checks much."""

import gzip
from functools import cache
from urllib.parse import urlsplit

import pytest
from answer_boxes import assert_each_box_agrees_with_the_notebook_and_reads_what_people_type
from crowding import SETTLE, SMALL_PHONE, TOO_TALL, crowded, double_the_text
from playwright.sync_api import expect
from tabs import set_text_size

pytestmark = pytest.mark.browser

WEIGHT_LIMIT = 3_000_000
BACKSTAGE = ["{eval}", "not attempted", "import robustbw", "assert ", "check("]
CLICK_ALL = "(elements) => elements.forEach((element) => element.click())"

CLIPPED = """(tables) => tables
    .filter((table) => table.offsetWidth > table.parentElement.clientWidth + 1)
    .map((table) => table.textContent.slice(0, 80))"""

# A Summary gives answers away, so it must not share a screen with a prediction that is open.
SPOILED = """() => {
    const summary = document.querySelector("#summary li");
    if (!summary?.checkVisibility()) return [];
    return [...document.querySelectorAll(".predict .rb-options")].filter((options) =>
        summary.getBoundingClientRect().top - options.getBoundingClientRect().top < innerHeight
    ).map((options) => options.textContent);
}"""

# A chart's words must be large enough, inside the screen, and clear of each other.
ILLEGIBLE = """(charts) => charts.flatMap((chart) => {
    const words = [...chart.querySelectorAll(".rb-x span, .rb-y span, .rb-text, .rb-key span")]
        .map((word) => [word, word.getBoundingClientRect()])
        .filter(([word, box]) => {
            const zoomed = word.closest("[data-day] .rb-window")?.getBoundingClientRect();
            const hidden = zoomed && (box.right < zoomed.left || box.left > zoomed.right);
            return box.width && !hidden;
        });
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    return words.filter(([word, box]) =>
        parseFloat(getComputedStyle(word).fontSize) < 12
        || box.left < 0 || box.right > window.screen.width
        || words.some(([other, its]) => other !== word && overlap(box, its))
    ).map(([word]) => `${word.textContent} in ${chart.ariaLabel.slice(0, 50)}`);
})"""

LOAD_PICTURES = """async () => {
    const images = [...document.querySelectorAll("article img")];
    images.forEach((image) => (image.loading = "eager"));
    await Promise.all(images.map((image) => image.decode()));
    await document.fonts.ready;
    // Tables are fitted to their columns a frame after they come into being.
    for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
}"""

# Words, formulas and controls must be inside every box that clips them, and inside the screen,
# unless the box scrolls. What is drawn in a chart has tests of its own.
CUT_OFF = """async () => {
    for (const _ of [1, 2, 3, 4]) await new Promise(requestAnimationFrame);
    const article = document.querySelector(".bd-article-container");
    const apart = "mjx-container *, .rb-chart *, .rb-unseen, .visually-hidden, .headerlink, script";
    const parts = [...article.querySelectorAll("mjx-math, img, input, select, button, .rb-chart")]
        .map((element) => [element, element.getBoundingClientRect()]);
    const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT), range = new Range();
    while (texts.nextNode()) {
        const text = texts.currentNode;
        if (!text.data.trim() || text.parentElement.closest(apart)) continue;
        range.selectNode(text);
        parts.push([text.parentElement, range.getBoundingClientRect()]);
    }
    const isCut = ([element, { left, right }]) => {
        for (let box = element; box !== document.body; box = box.parentElement) {
            const { overflowX, display } = getComputedStyle(box);
            if (overflowX === "visible" || display === "inline") continue;
            const edges = box.getBoundingClientRect();
            const scrolls = ["auto", "scroll"].includes(overflowX);
            if (left < edges.left - 3 || (right > edges.right + 3 && !scrolls)) return true;
            right = Math.min(right, edges.right);
        }
        return left < -1 || right > screen.width + 1;
    };
    return parts.filter(([element, box]) => box.width && element.checkVisibility()).filter(isCut)
        .map(([element]) => (element.closest(".math") ?? element).textContent.slice(0, 80)
            || element.outerHTML.slice(0, 80));
}"""

WRONG_TAB_STOPS = """(formulas) => formulas.filter((formula) => {
    const isStop = formula.matches("[tabindex='0'], :has([tabindex='0'])");
    const scrolls = getComputedStyle(formula).overflowX === "auto";
    const fits = formula.querySelector("mjx-math").offsetWidth <= formula.clientWidth;
    return formula.checkVisibility() && (isStop !== scrolls || (isStop && fits));
}).map((formula) => formula.textContent)"""

LOW_CONTRAST = """(elements) => {
    // A canvas reads a colour in any notation.
    const canvas = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
    const channels = (colour) => {
        canvas.clearRect(0, 0, 1, 1);
        canvas.fillStyle = colour;
        canvas.fillRect(0, 0, 1, 1);
        return canvas.getImageData(0, 0, 1, 1).data;
    };
    const brightness = ([r, g, b]) => 0.3 * r + 0.59 * g + 0.11 * b;
    const ground = (element) => {
        const colour = channels(getComputedStyle(element).backgroundColor);
        return colour[3] < 128 ? ground(element.parentElement) : colour;
    };
    return elements.filter((element) => {
        const ink = channels(getComputedStyle(element).color);
        return Math.abs(brightness(ink) - brightness(ground(element))) < 100;
    }).map((element) => element.outerHTML.slice(0, 200));
}"""

# Inside the page, since a round trip for each of hundreds of positions would be slow.
WALK = """(field) => {
    const [start, seen] = [field.value, []];
    const last = field.options ? field.options.length - 1 : Number(field.max);
    const figure = field.closest(".rb-sliders");
    for (const position of [...Array(last + 1).keys(), start]) {
        field.value = position;
        field.dispatchEvent(new Event("input"));
        const frames = [...figure.querySelectorAll(".rb-frame")];
        seen.push({
            markup: frames.map((frame) => frame.innerHTML).join().length,
            alt: frames.map((frame) => frame.firstElementChild.ariaLabel).join(),
            top: field.getBoundingClientRect().top - figure.getBoundingClientRect().top,
        });
    }
    return seen;
}"""

SLIDER_FACTS = """(field) => [
    JSON.parse(field.dataset.texts),
    field.getBoundingClientRect().width,
    field.parentElement.querySelectorAll("input + .rb-ticks i").length,
]"""


@cache
def weight(path):
    return len(gzip.compress(path.read_bytes()))


def has_sliders(path):
    """Ask the file, so that a figure that goes missing in the browser is not passed over."""
    return b'class="rb-sliders' in path.read_bytes()


def test_page_is_light_and_complete(visit, site, site_url, book_page):
    # A used tab may list earlier pages' fonts too, which only adds weight.
    page = visit(book_page, unfold=False)
    assert page.evaluate(SPOILED) == []
    page.locator("article details").evaluate_all("(folds) => folds.map((it) => (it.open = true))")
    page.evaluate(LOAD_PICTURES)
    urls = page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)")
    files = {book_page} | {urlsplit(url.removeprefix(site_url)).path for url in urls}
    assert sum(weight(site / name) for name in files) < WEIGHT_LIMIT

    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    # MathJax boxes a formula it cannot parse, and prints an unknown command in red.
    expect(page.locator("mjx-merror, mjx-mtext[style*='red']")).to_have_count(0)
    expect(page.locator("article img:not([alt]), article img[alt='']")).to_have_count(0)
    expect(page.locator(".rb-chart:not([aria-label]), .rb-chart[aria-label='']")).to_have_count(0)
    if book_page not in ("book/instructors.html", "book/api.html"):  # these two describe the code
        text = page.locator("article.bd-article").text_content()
        assert [words for words in BACKSTAGE if words in text] == []
    assert page.locator("article table").evaluate_all(CLIPPED) == []
    if has_sliders(site / book_page):
        assert_every_control_is_labelled_and_changes_the_picture(page)
    assert_nothing_is_cut_off(page, 1280, text_size=200)
    assert page.locator("article h1").bounding_box()["width"] > 18 * 36  # some forty letters
    assert_each_box_agrees_with_the_notebook_and_reads_what_people_type(page, book_page)


def assert_every_control_is_labelled_and_changes_the_picture(page):
    controls = page.locator(".rb-sliders :is(input, select)").all()
    assert len(controls) >= page.locator(".rb-sliders").count() > 0
    for control in controls:
        assert control.evaluate("(field) => field.labels[0].innerText").strip()
        seen = control.evaluate(WALK)
        assert len({(one["markup"], one["alt"]) for one in seen}) > 1
        assert all(one["alt"] for one in seen)
        assert len({one["top"] for one in seen}) == 1  # it stays under the pointer


def assert_nothing_is_cut_off(page, width, text_size):
    """Open the solutions, on a screen of this width, with the browser's own size of text."""
    page.locator(".admonition.toggle-hidden > .admonition-title").evaluate_all(CLICK_ALL)
    sizes = {"standard": 16 * text_size // 100, "fixed": 13 * text_size // 100}
    set_text_size(page, **sizes)
    page.set_viewport_size({"width": width, "height": 800})
    expect(page.locator("html")).to_have_css("font-size", f"{sizes['standard']}px")
    case = f"at {width} px and {text_size}% text"
    assert page.evaluate(CUT_OFF) == [], case
    assert page.evaluate("document.documentElement.scrollWidth") <= width, case
    assert page.locator("article .math").evaluate_all(WRONG_TAB_STOPS) == [], case


def test_page_reads_on_a_phone_in_the_dark(visit, site, book_page):
    page = visit(book_page, "dark phone")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.evaluate(LOAD_PICTURES)
    article = page.locator("article.bd-article")
    text = article.locator(
        "p, th, td, label, select, span.output, mjx-container, .rb-text, .rb-y *"
    )
    assert text.evaluate_all(LOW_CONTRAST) == []
    assert article.locator("table").evaluate_all(CLIPPED) == []
    assert article.locator(".rb-chart").evaluate_all(ILLEGIBLE) == []
    assert_nothing_is_cut_off(page, 360, text_size=100)
    assert_nothing_is_cut_off(page, 360, text_size=200)
    if has_sliders(site / book_page):
        assert page.locator(".rb-sliders").count()
        assert_on_a_small_phone_every_figure_fits_beside_its_controls(page)
        assert_keys_and_taps_move_each_slider_and_its_value_follows(page)


def assert_on_a_small_phone_every_figure_fits_beside_its_controls(page):
    page.set_viewport_size(SMALL_PHONE)
    double_the_text(page)
    assert crowded(page) == []
    set_text_size(page)
    expect(page.locator("html")).to_have_css("font-size", "16px")
    page.evaluate(SETTLE)
    assert page.locator(".rb-sliders").evaluate_all(TOO_TALL) == []
    assert crowded(page) == []


def assert_keys_and_taps_move_each_slider_and_its_value_follows(page):
    for slider in page.locator(".rb-sliders").get_by_role("slider").all():
        texts, width, ticks = slider.evaluate(SLIDER_FACTS)
        assert width >= 100
        assert ticks == len(texts)
        slider.tap(position={"x": 3, "y": 20})
        expect(slider).to_have_attribute("aria-valuetext", texts[0])
        slider.press("ArrowRight")
        expect(slider.locator("xpath=../../span")).to_have_text(texts[1])


@pytest.mark.parametrize("name", ["genindex.html", "search.html?q=plan"])
def test_the_index_and_the_search_fit_a_phone(visit, name):
    page = visit(name, "phone")
    assert_nothing_is_cut_off(page, 360, text_size=100)
    assert_nothing_is_cut_off(page, 360, text_size=200)
