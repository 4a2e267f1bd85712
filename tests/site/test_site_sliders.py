"""The sliders on the built site, where there is no kernel."""

import json

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def figures(page):
    """Every figure with sliders, including any in a collapsed cell."""
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    found = page.locator(".rb-sliders").all()
    assert found
    return found


def shown(figure):
    """The addresses of a figure's pictures, once they have loaded."""
    figure.scroll_into_view_if_needed()
    return tuple(
        figure.locator("img").evaluate_all(
            """(images) => Promise.all(images.map(async (image) => {
                image.loading = "eager";
                await image.decode();
                return image.currentSrc;
            }))"""
        )
    )


def walk(control):
    """Take a control through all its positions by keyboard, and then back to where it was."""
    start = int(control.input_value())
    last = control.evaluate("(field) => field.options ? field.options.length - 1 : +field.max")
    forwards = "ArrowRight" if control.get_attribute("type") == "range" else "ArrowDown"
    control.press("Home")
    for position in range(last + 1):
        expect(control).to_have_value(str(position))
        yield position
        control.press(forwards)
    control.press("Home")
    for _ in range(start):
        control.press(forwards)


def test_every_control_is_labelled_and_changes_the_picture_by_keyboard(visit, slider_page):
    for figure in figures(visit(slider_page)):
        first, height = shown(figure), figure.bounding_box()["height"]
        for control in figure.locator("input, select").all():
            assert control.evaluate("(field) => field.labels[0].innerText").strip()
            pictures = set()
            for _ in walk(control):
                pictures.add(shown(figure))
                assert figure.bounding_box()["height"] == pytest.approx(height, abs=1)
            assert len(pictures) > 1
            assert shown(figure) == first


def test_the_value_and_the_alt_text_follow_the_slider(visit, slider_page):
    for figure in figures(visit(slider_page)):
        frames = json.loads(figure.locator("script").text_content())
        for slider in figure.get_by_role("slider").all():
            slider.press("End")
            text = json.loads(slider.get_attribute("data-texts"))[-1]
            expect(slider).to_have_attribute("aria-valuetext", text)
            expect(slider.locator("+ .rb-value")).to_have_text(text)
        for image in figure.locator("img").all():
            pair = image.get_attribute("src"), image.get_attribute("alt")
            assert pair in {(frame["src"], frame["alt"]) for frame in frames}


def test_a_tap_moves_a_slider(visit, slider_page):
    for figure in figures(visit(slider_page, "phone")):
        for slider in figure.get_by_role("slider").all():
            width = slider.bounding_box()["width"]
            assert width >= 100
            slider.tap(position={"x": 3, "y": 20})
            expect(slider).to_have_value("0")
            slider.tap(position={"x": width - 3, "y": 20})
            expect(slider).to_have_value(slider.get_attribute("max"))


def test_frames_exist_but_wait_for_the_reader(visit, site, slider_page):
    page = visit(slider_page)
    stills = {url for figure in figures(page) for url in shown(figure)}
    urls = page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert {url for url in urls if "/_frames/" in url} == stills
    for listing in page.locator(".rb-sliders script").all_text_contents():
        assert all((site / "book" / frame["src"]).is_file() for frame in json.loads(listing))


def test_without_javascript_there_is_a_still(visit):
    figure = visit("book/index.html", java_script_enabled=False).locator(".rb-sliders").first
    expect(figure.locator("img").first).to_be_visible()
    assert figure.locator("img").first.evaluate("(image) => image.naturalWidth") > 0
    expect(figure.get_by_role("slider").first).to_be_disabled()
