"""The sliders' machinery, with a chart and with a reader's own Matplotlib figure."""

import base64
import json
import re
from html import unescape
from io import BytesIO

import ipywidgets as widgets
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from robustbw.charts.styles import SITE_VARIABLE
from robustbw.teaching import Choice, Slider, Stepper, charts, sliders
from robustbw.teaching.interaction.controls import panel_controls, ticks_html
from robustbw.teaching.interaction.frames import draw_frame
from robustbw.teaching.interaction.notebook import View, live_view
from robustbw.teaching.interaction.site import site_view

HEIGHT = Slider("Height", [0, 2, 10], start=2)
COLOURS = Choice("Colour", ["red", "green", "blue"], start=("red", "blue"))


def bar(height, colour="red"):
    figure = Figure((1.5, 1), dpi=60)
    figure.add_axes((0, 0, 1, 1), ylim=(0, 10)).bar([0], [height], color=colour)
    figure.alt = f"{colour} {height!r}"
    return figure


def find(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    return found + [
        match for child in getattr(widget, "children", []) for match in find(child, kind)
    ]


def alt_of(markup):
    return unescape(re.search('(?:alt|aria-label)="(.*?)"', markup)[1])


def visible_text(widget):
    return [alt_of(view.markup) for view in find(widget, View)]


def listed_frames(html):
    facts = json.loads(re.search(r"<script.*?>(.*?)</script>", html)[1])
    return ["\n".join(facts["lines"][number] for number in frame) for frame in facts["frames"]]


def pixels(markup):
    png = base64.b64decode(re.search('base64,(.*?)"', markup)[1])
    return np.asarray(Image.open(BytesIO(png)))


@pytest.mark.parametrize(
    ("stops", "step", "expected"),
    [([0, 5], None, 1), (np.array([0, 5]), 5, 5), ([0, 0.5], None, 0.01), ([0, 5], 0.5, 0.5)],
)
def test_a_slider_has_one_kind_of_number(stops, step, expected):
    slider = Slider("x", stops, 0, step)
    assert slider.step == expected
    assert {type(number) for number in [*slider.stops, slider.start]} == {type(expected)}


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: Slider("Cost", [1], 1), "Cost: stops"),
        (lambda: Slider("Cost", [2, 1], 1), "increasing"),
        (lambda: Slider("Cost", [1, np.inf], 1), "finite"),
        (lambda: Slider("Cost", [1, 3], 2), r"start must be one of \[1, 3\], not 2"),
        (lambda: Slider("Cost", [1, 3], 1, step=0), "step"),
        (lambda: Choice("Plan", ["a", "a"], "a"), "all different"),
        (lambda: Choice("Plan", ["a", "b"], ("a", "c")), "not 'c'"),
        (lambda: Choice("Plan", ["a", "b"], ()), "at least one"),
        (lambda: panel_controls({"a": COLOURS, "b": Choice("B", "xy", ("x",))}), "same length"),
        (lambda: Slider("Cost", [0, 10], 10, log=True), "above 0"),
        (sliders, "at least one"),
    ],
)
def test_a_bad_declaration_is_refused(declare, message):
    with pytest.raises(ValueError, match=message):
        declare()


def test_the_wrong_kind_of_control_or_picture_is_refused():
    with pytest.raises(TypeError, match="height must be a Slider or a Choice"):
        sliders(height=(0, 10))
    with pytest.raises(TypeError, match="must return a Matplotlib Figure or a Chart, not NoneType"):
        sliders(height=HEIGHT)(lambda height: None)


def test_stops_made_by_arithmetic_are_tidy():
    assert Slider("α", np.linspace(0, 1, 21), start=0.35).stops[7] == 0.35


def test_the_numbers_under_a_slider_stand_at_their_own_stops():
    html = ticks_html(Slider("Price", [10, 100, 1000], start=10, log=True))
    places = dict(map(reversed, re.findall(r'<b style="left:(.*?)%">(.*?)</b>', html)))
    assert [float(places[text]) for text in ("10", "100", "1,000")] == [0, 50, 100]


@pytest.mark.parametrize("on_site", ["", "1"])
def test_the_decorator_leaves_one_picture_and_returns_the_function(monkeypatch, on_site):
    shown = []
    for display in ("IPython.display.display", "robustbw.teaching.interaction.notebook.display"):
        monkeypatch.setattr(display, lambda view, **_: shown.append(view))
    monkeypatch.setenv(SITE_VARIABLE, on_site)
    assert sliders(height=HEIGHT)(bar) is bar
    *live, saved = shown
    assert [visible_text(view) for view in live] == ([] if on_site else [["red 2"]])
    assert alt_of(saved["text/html"]) == "red 2"


def test_a_live_slider_redraws_a_figure_between_its_stops():
    view = live_view(bar, {"height": HEIGHT})
    [slider], [picture] = find(view, widgets.IntSlider), find(view, View)
    slider.value = 7
    assert (slider.min, slider.max) == (0, 10)
    assert visible_text(view) == ["red 7"]
    red = (pixels(picture.markup)[:, 45] == [255, 0, 0]).all(axis=1)
    assert red.mean() == pytest.approx(0.7, abs=0.05)


def test_a_live_fraction_is_free_of_rounding_error():
    view = live_view(bar, {"height": Slider("Height", [0, 1], 0, step=0.005)})
    [slider] = find(view, widgets.FloatSlider)
    slider.value = 0.1 + 0.2
    assert visible_text(view) == ["red 0.3"]
    assert slider.readout_format == ".3f"


def test_live_panels_share_the_slider_but_not_the_dropdown():
    view = live_view(bar, {"height": HEIGHT, "colour": COLOURS})
    find(view, widgets.Dropdown)[1].value = "green"
    assert visible_text(view) == ["red 2", "green 2"]
    find(view, widgets.IntSlider)[0].value = 5
    assert visible_text(view) == ["red 5", "green 5"]


def test_a_live_error_replaces_the_picture_until_the_next_good_value():
    view = live_view(lambda height: bar(1 / height), {"height": HEIGHT})
    [slider], [picture] = find(view, widgets.IntSlider), find(view, View)
    slider.value = 0
    assert "ZeroDivisionError" in picture.markup
    assert "<img" not in picture.markup
    slider.value = 1
    assert visible_text(view) == ["red 1.0"]


def test_a_live_logarithmic_slider_offers_its_stops():
    view = live_view(bar, {"height": Slider("Height", [0.1, 1, 10], start=1, log=True)})
    find(view, widgets.SelectionSlider)[0].index = 2
    assert visible_text(view) == ["red 10.0"]


def test_a_live_stepper_moves_by_its_buttons_and_stops_at_the_ends():
    view = live_view(bar, {"height": Stepper("Step", 2)})
    back, onwards = find(view, widgets.Button)
    seen, disabled = [], []
    for button in (back, onwards, onwards, onwards, back):
        button.click()
        seen += visible_text(view)
        disabled.append((back.disabled, onwards.disabled))
    assert seen == [f"red {step}" for step in (0, 1, 2, 2, 1)]
    assert disabled == [(True, False), (False, False), (False, True), (False, True), (False, False)]


def test_a_dragged_handle_moves_its_live_slider_to_the_nearest_stop():
    def draw(height):
        return charts.curves([0, 10], {"line": [0, 1]}, "x", "y").handle("height", height)

    view = live_view(draw, {"height": HEIGHT})
    find(view, View)[0].dragged = {"control": "height", "value": 8.3}
    assert find(view, widgets.IntSlider)[0].value == 10


@pytest.mark.parametrize(
    ("other", "dragged"),
    [([0, 1000], ["height"]), ([0, 1], ["height"]), ([0, 10], [])],
    ids=["wider", "narrower", "ambiguous"],
)
def test_a_dot_drags_the_one_slider_whose_value_it_can_be(other, dragged):
    def draw(height, **_):
        return charts.curves([0, 10], {"line": [0, 1]}, "x", "y", at=height)

    controls = {"other": Slider("Other", other, start=0), "height": HEIGHT}
    markup = draw_frame(draw, controls, {"other": 0, "height": 0})
    assert re.findall('data-control="(.*?)"', markup) == dragged


def test_site_panels_share_their_frames():
    html = site_view(bar, {"height": HEIGHT, "colour": COLOURS})
    frames = listed_frames(html)
    assert len(frames) == 9
    assert re.findall(r'<img .*?alt="(.*?)"', html.split("<script")[0]) == ["red 2", "blue 2"]
    # As the page's script will: the third height and the second colour.
    height_stride, colour_stride, _ = map(int, re.findall(r'data-stride="(\d+)"', html))
    assert alt_of(frames[2 * height_stride + colour_stride]) == "green 10"


def test_the_site_has_every_frame_whole_but_stores_what_they_share_once():
    demand = np.random.default_rng(0).uniform(0, 10, 336)

    def draw(level):
        return charts.week(demand, {"plan": np.full(336, level)}, top=20)

    html = site_view(draw, {"level": Slider("Level", range(20), start=0)})
    frames = [draw(level)._markup() for level in range(20)]
    assert listed_frames(html) == frames
    assert len(html) < sum(map(len, frames)) / 4


@pytest.mark.parametrize("text", ["</script>", "<!--<script>", '"<i>'])
def test_site_labels_options_and_alt_text_stay_text(text):
    choice = Choice("a<b & c", [text, "other"], start=text)
    html = site_view(lambda name: Figure((1, 1)), {"name": choice})
    assert ">a&lt;b &amp; c</label>" in html
    assert (html.count("<script"), html.count("</script>"), html.count("<i>")) == (1, 1, 0)
    assert alt_of(listed_frames(html)[0]) == f"The figure for a<b & c = {text}"
