"""A prediction must survive the ways in which a reader comes to it."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

PAGE = "book/scenarios.html"


@pytest.mark.parametrize("from_elsewhere", [True, False])
def test_a_link_into_a_fold_asks_first_and_then_goes_on(visit, site_url, from_elsewhere):
    page = visit(PAGE, unfold=False)
    fold = page.locator(".rb-reveal").first
    anchor = fold.locator(":scope > p[id]").last.get_attribute("id")
    if from_elsewhere:
        page.goto(site_url + "genindex.html")
    page.goto(f"{site_url}{PAGE}#{anchor}")
    option = page.get_by_role("radio").first
    expect(option).to_be_in_viewport()
    expect(fold.locator("summary")).to_contain_text("the passage that you asked for")
    expect(fold.locator(".answer")).to_be_hidden()
    option.check()
    expect(fold.locator(".answer")).to_be_hidden()
    fold.locator("summary").click()
    expect(fold.locator(".rb-said")).to_contain_text("you predicted")
    expect(page.locator(":target")).to_be_in_viewport()


def test_after_back_a_chosen_option_can_be_revealed(visit, site_url):
    page = visit(PAGE, unfold=False)
    page.get_by_role("radio").first.check()
    page.goto(site_url + "genindex.html")
    page.go_back()
    expect(page.get_by_role("radio").first).to_be_checked()
    expect(page.locator(".rb-reveal summary").first).to_have_text("Reveal")


def test_a_fold_that_the_browser_opens_leaves_the_choice_open(visit):
    page = visit(PAGE)  # unfolded, as by the browser's Find
    page.get_by_role("radio").first.check()
    expect(page.locator(".rb-said").first).to_contain_text("you predicted")


@pytest.mark.parametrize("how", ["by predicting", "by asking"])
def test_a_summary_that_follows_at_once_waits_for_the_prediction(visit, how):
    page = visit("book/cvar.html", unfold=False)
    summary = page.locator("#summary ul")
    expect(summary).to_be_hidden()
    if how == "by asking":
        page.get_by_role("button", name="Show it").click()
    else:
        page.locator("#the-price-of-safety").get_by_role("radio").first.check()
        page.locator("#the-price-of-safety .rb-reveal > summary").click()
    expect(summary).to_be_visible()
