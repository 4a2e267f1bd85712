"""What the other tests rely on: a lent tab comes back as new, and reaches only the site."""

import pytest
from playwright.sync_api import Error
from tabs import make_as_new, set_text_size

pytestmark = pytest.mark.browser

STATE = """async () => {
    await MathJax.startup.promise;
    await document.fonts.ready;
    return {
        stored: [localStorage.left, sessionStorage.left, document.cookie],
        sizes: [innerWidth, innerHeight, getComputedStyle(document.documentElement).fontSize],
        scrolled: scrollY,
        onPaper: matchMedia("print").matches,
    };
}"""
LEAVE_TRACES = """() => {
    localStorage.left = sessionStorage.left = document.cookie = "left=behind";
    scrollTo({ top: 500, behavior: "instant" });
}"""


def test_a_used_tab_shows_a_page_as_a_new_one_does(new_page, site_url):
    page, address = new_page(), site_url + "book/dwc.html"
    page.goto(address)
    viewport, as_new = page.viewport_size, page.evaluate(STATE)
    page.set_viewport_size({"width": 500, "height": 500})
    set_text_size(page, standard=32)
    page.evaluate(LEAVE_TRACES)
    page.emulate_media(media="print")
    make_as_new(page, viewport, site_url + "../blank")
    page.goto(address)
    assert page.evaluate(STATE) == as_new


def test_even_the_sites_own_server_is_out_of_reach_by_another_name(new_page, site_url):
    with pytest.raises(Error, match="ERR_NAME_NOT_RESOLVED"):
        new_page().goto(site_url.replace("127.0.0.1", "localhost"))
