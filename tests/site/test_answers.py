"""Answer boxes and predictions. `test_each_page.py` compares every box with its notebook."""

import pytest
from answer_boxes import BOXES, exercise
from playwright.sync_api import expect

from robustbw.teaching.exercises import TASKS

pytestmark = pytest.mark.browser


def test_every_box_is_on_a_page_of_the_site(site):
    assert BOXES
    for name in BOXES:
        assert f'id="rb-answer-{name}"' in (site / exercise(name)[0]).read_text("utf-8")


def test_what_is_not_a_number_is_refused_and_stays_text(visit):
    box = visit("book/reserving.html", "phone").locator(".rb-answer").first
    for text in ["<img src=x onerror=alert(1)>", "1,2,3", "12abc", "1/0", "$x$"]:
        box.get_by_label("Your answer").fill(text)
        box.get_by_role("button", name="Check").tap()
        expect(box.locator("output")).to_contain_text(f"“{text}” is not one number")
        expect(box.locator("output img")).to_have_count(0)


def test_enter_checks_and_typing_clears_the_verdict(visit):
    box = visit("book/reserving.html").locator(".rb-answer").first
    box.get_by_label("Your answer").press_sequentially("206\n")
    expect(box.locator("output")).to_have_text("✓ Correct.")
    box.get_by_label("Your answer").press("0")
    expect(box.locator("output")).to_be_empty()


def test_every_exercise_is_done_where_it_stands_and_has_a_hint_first(site):
    pages = "".join(path.read_text("utf-8") for path in site.glob("book/*.html"))
    exercises = [
        part.split("</section>")[0] for part in pages.split('<section class="rb-exercise')[1:]
    ]
    assert len(exercises) >= len(TASKS)
    for html in exercises:
        signs = ['class="rb-answer ', 'class="rb-code" data-key="check/', 'data-key="words/']
        assert sum(sign in html for sign in signs) == 1
        assert html.index(">Hint</p>") < html.index(">Solution</p>")


def test_each_hint_and_solution_has_a_name_of_its_own(visit):
    page = visit("book/reserving.html")
    for title in ("Price a plan", "Write the bill", "The lunch dip"):
        for box in ("Hint", "Solution"):
            expect(page.get_by_role("button", name=f"{box}: {title}", exact=True)).to_have_count(1)


@pytest.mark.parametrize(("option", "said"), [("0.5", "As you"), ("0.56", "Not as you")])
def test_an_answer_stays_hidden_until_the_reader_has_chosen(visit, option, said):
    page = visit("book/scenarios.html", unfold=False)
    answer, button = (
        page.locator(".admonition.answer").first,
        page.locator(".rb-reveal summary").first,
    )
    button.click(force=True)
    expect(answer).to_be_hidden()
    page.get_by_role("radio", name=option, exact=True).check()
    expect(answer).to_be_hidden()
    button.press("Enter")
    expect(answer).to_be_visible()
    expect(answer.locator(".rb-said")).to_contain_text(said)
    expect(page.get_by_role("radio", name="0.7", exact=True)).to_be_disabled()
    expect(page.locator(".admonition.answer").nth(1)).to_be_hidden()
