"""Each chapter's slides, opened from a file as a lecturer would."""

from io import BytesIO

import pypdf
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

PROJECTORS = [{"width": 1280, "height": 720}, {"width": 1024, "height": 768}]

# Turn through a deck, with each slider at both its ends, and list what the back row could not read.
UNREADABLE = """async () => {
    const faults = [];
    const inspect = (slide) => {
        const stage = slide.parentElement.getBoundingClientRect();
        const scale = Number(getComputedStyle(slide).scale);
        const parts = "h1, h2, p, li, td, label, mjx-math, .rb-remark, .rb-y span, .rb-x-label";
        for (const part of slide.querySelectorAll(parts)) {
            if (!part.checkVisibility({ visibilityProperty: true })) continue;
            const box = part.getBoundingClientRect();
            const height = scale * parseFloat(getComputedStyle(part).fontSize) / innerHeight;
            const where = `${location.hash} ${part.textContent.slice(0, 30)}`;
            if (box.bottom > stage.bottom + 1 || box.right > stage.right + 1 || box.top < 0) {
                faults.push(`clipped: ${where}`);
            }
            if (height < 1 / 55) faults.push(`small: ${where}`);
        }
    };
    for (let number = 1; number <= document.querySelectorAll(".rb-slide").length; number++) {
        location.hash = number;
        dispatchEvent(new Event("hashchange"));
        const slide = document.querySelector(".rb-shown");
        inspect(slide);
        for (const slider of slide.querySelectorAll("input")) {
            const pictures = [slider.min, slider.max, slider.value].map((position) => {
                slider.value = position;
                slider.dispatchEvent(new Event("input", { bubbles: true }));
                inspect(slide);
                return [...slide.querySelectorAll(".rb-frame")].map((it) => it.innerHTML).join();
            });
            if (new Set(pictures).size < 2) faults.push(`stands still: ${location.hash}`);
        }
        for (const answer of slide.querySelectorAll("details")) {
            answer.open = true;
            await new Promise((done) => answer.addEventListener("toggle", done));
            inspect(slide);
        }
    }
    return faults;
}"""


@pytest.fixture(scope="module")
def projector(browser):
    """One tab for all the decks, since a deck stores nothing, and a list of its complaints."""
    with browser.new_page(has_touch=True, offline=True) as page:
        complaints = []
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("requestfailed", lambda request: complaints.append(request.url))
        yield page, complaints


@pytest.fixture
def open_deck(projector, site):
    """Open a deck, and fail the test if it complains or asks for anything outside the site."""
    page, complaints = projector
    page.goto("about:blank")  # which may cut off what the last deck was still loading
    complaints.clear()

    def open_at(name, showing=".rb-slide"):
        page.set_viewport_size(PROJECTORS[0])
        page.goto((site / "slides" / name).as_uri())
        page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
        while not page.locator(f".rb-shown:is({showing})").count():
            assert not page.locator(".rb-shown:last-child").count(), f"no slide is {showing}"
            page.keyboard.press("PageDown")
        return page

    yield open_at
    assert complaints == []


def test_a_deck_has_all_its_parts_and_fits_any_projector(open_deck, site, deck_page):
    name = deck_page.removeprefix("book/")
    assert f'href="../slides/{name}"' in (site / deck_page).read_text("utf-8")
    page = open_deck(name)
    expect(page.locator(".rb-shown > strong")).to_contain_text("?")
    for kind in ["figure", "vote", "summary"]:
        assert page.locator(f".rb-slide-{kind}").count() > 0
    # A vote needs more than its question: the words that set up its case, or a figure of it.
    bare = page.locator(".rb-slide-vote:not(:has(figure, .rb-asked > * + *)) .rb-asked")
    assert bare.all_text_contents() == []
    expect(page.locator(".math:not(:has(mjx-container)), mjx-merror")).to_have_count(0)
    for size in PROJECTORS:
        page.set_viewport_size(size)
        assert page.evaluate(UNREADABLE) == []


def test_an_answer_is_hidden_until_it_is_asked_for(open_deck):
    page = open_deck("rer.html", ".rb-slide-vote")
    answer, options = page.locator(".rb-shown details > p"), page.locator(".rb-shown li:visible")
    expect(answer).to_be_hidden()
    expect(options).to_have_count(3)
    page.keyboard.press("PageDown")
    expect(answer).to_be_visible()
    expect(options).to_have_text([answer.locator("strong").first.inner_text()])
    for key in ["PageDown", "PageUp"]:
        page.keyboard.press(key)
    expect(answer).to_be_hidden()
    page.get_by_text("Show the answer").tap()
    expect(answer).to_be_visible()


@pytest.mark.parametrize(
    ("deck", "case"),
    [
        ("cc", "cover them all"),
        ("reserving", "tight"),
        ("dynamic-programme", "20"),
        ("scenarios", "morning (0.3)"),
        ("ded", "DED plan"),
    ],
)
def test_the_figure_that_a_prediction_asks_about_stays_in_view(open_deck, deck, case):
    page = open_deck(f"{deck}.html", ".rb-slide-vote")
    expect(page.locator(".rb-shown .rb-chart")).to_contain_text(case)
    expect(page.locator(".rb-shown .rb-chart")).to_be_in_viewport(ratio=0.99)


def test_a_menu_leaves_the_keys_that_turn_the_slides(open_deck):
    page = open_deck("explorer.html", ":has(select)")
    address, menu = page.url, page.locator(".rb-shown select").first
    before = menu.input_value()
    menu.press("ArrowDown" if before == "0" else "ArrowUp")
    assert (menu.input_value() != before, page.url) == (True, address)
    menu.press("ArrowRight")
    assert page.url != address


@pytest.mark.parametrize("key", ["f", "F"])
def test_f_fills_the_screen_even_from_a_slider(open_deck, key):
    page = open_deck("dsu.html", ":has(input)")
    page.locator(".rb-shown input").first.press(key)
    page.wait_for_function("document.fullscreenElement")


def test_a_deck_prints_a_slide_to_a_page_without_its_answers(open_deck):
    page = open_deck("ded.html", ".rb-slide-vote")
    page.keyboard.press("PageDown")
    answer = "A calm week earns no refund"
    expect(page.get_by_text(answer)).to_be_visible()
    printed = pypdf.PdfReader(BytesIO(page.pdf(prefer_css_page_size=True))).pages
    sheets = ["".join(sheet.extract_text().replace("ﬁ", "fi").split()) for sheet in printed]
    titles = page.locator(".rb-slide > :is(h1, h2)").all_text_contents()
    assert len(sheets) == len(titles)
    assert all("".join(title.split()) in text for title, text in zip(titles, sheets, strict=True))
    assert "".join(answer.split()) not in "".join(sheets)
    expect(page.locator(".rb-slide:visible")).to_have_count(1)


def test_a_slider_moves_and_never_traps_the_clicker(open_deck):
    page = open_deck("dsu.html", ":has(input)")
    address, chart = page.url, page.locator(".rb-shown .rb-chart")
    slider, pictures = page.locator(".rb-shown input").first, [chart.inner_html()]
    page.keyboard.press("ArrowUp")
    pictures.append(chart.inner_html())
    slider.press("ArrowRight")  # once it has the focus, the arrows are its own
    pictures.append(chart.inner_html())
    assert (len(set(pictures)), page.url) == (3, address)
    slider.press("PageDown")
    assert page.url != address

    page.goto(address)
    slider.click()
    page.keyboard.press("ArrowRight")
    assert page.url != address


def test_a_finger_turns_the_slides_unless_it_is_on_a_slider(open_deck, drag):
    page = open_deck("dsu.html", ":has(input)")
    place, value = page.locator("#place"), page.locator(".rb-shown .rb-value").first
    here, before = place.inner_text(), value.inner_text()
    drag(page.locator(".rb-shown input").first, [(0.1, 0.5), (0.5, 0.5), (0.95, 0.5)], "finger")
    expect(value).not_to_have_text(before)
    expect(place).to_have_text(here)
    moved, swipe = value.inner_text(), [(0.8, 0.5), (0.5, 0.5), (0.2, 0.5)]
    drag(page.locator(".rb-shown .rb-sheet:has(.rb-handle)"), swipe, "finger")
    expect(value).not_to_have_text(moved)
    expect(place).to_have_text(here)
    drag(page.locator(".rb-shown h2"), swipe, "finger")
    expect(place).not_to_have_text(here)


@pytest.mark.parametrize(("address", "number"), [("#3", "3"), ("#0", "1"), ("#nonsense", "1")])
def test_the_address_names_the_slide(open_deck, address, number):
    page = open_deck("dwc.html")
    page.keyboard.press("End")
    page.goto(page.url.partition("#")[0] + address)
    expect(page.locator(".rb-shown")).to_have_attribute("aria-label", f"Slide {number}")
