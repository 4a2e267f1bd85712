"""The sliders' machinery, with a chart and with a reader's own Matplotlib figure."""

import base64
import json
import re
from html import unescape
from io import BytesIO

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from PIL import Image

from robustbw.charts.styles import SITE_VARIABLE
from robustbw.teaching import Choice, Slider, Stepper, charts, sliders
from robustbw.teaching.interaction.controls import panel_controls
from robustbw.teaching.interaction.sliders import draw_frame, live_view, site_view, ticks_html

HEIGHT = Slider("Height", [0, 2, 10], start=2)
COLOURS = Choice("Colour", ["red", "green", "blue"], start=("red", "blue"))


def bar(height, colour="red"):
    figure = Figure((1.5, 1), dpi=60)
    figure.add_axes((0, 0, 1, 1), ylim=(0, 10)).bar([0], [height], color=colour)
    figure.alt = f"{colour} {height!r}"
    return figure


def alt_of(markup):
    return unescape(re.search('(?:alt|aria-label)="(.*?)"', markup)[1])


def moved(view, *pictures):
    """Put each picture's controls at these texts, as the browser would. Return what is redrawn."""
    page = BeautifulSoup(view.markup, "html.parser")

    def place(name, text):
        field = page.select_one(f"[name={name}]")
        texts = json.loads(field.get("data-texts", "[]")) or list(field.stripped_strings)
        return texts.index(text)

    view.wanted = {
        str(at): {name: place(name, text) for name, text in texts.items()}
        for at, texts in enumerate(pictures)
    }
    return list(view.drawn.values())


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
    assert [alt_of(view.markup) for view in live] == ([] if on_site else ["red 2"])
    assert alt_of(saved["text/html"]) == "red 2"


def test_a_live_slider_redraws_a_figure_between_its_stops():
    [frame] = moved(live_view(bar, {"height": HEIGHT}), {"height": "7"})
    assert alt_of(frame) == "red 7"
    red = (pixels(frame)[:, 45] == [255, 0, 0]).all(axis=1)
    assert red.mean() == pytest.approx(0.7, abs=0.05)


@pytest.mark.parametrize(
    ("slider", "stops"),
    [
        (Slider("x", [0, 0.4], 0, step=0.1), (0, 0.1, 0.2, 0.3, 0.4)),
        (Slider("x", [0, 3, 10], 3, step=4), (0, 3, 4, 8, 10)),
        (Slider("x", [0.1, 1, 10], 1, log=True), (0.1, 1, 10)),
        (Slider("x", [0, 10**9], 0), tuple(range(0, 10**9 + 1, 200_000))),
        (Stepper("x", 2), (0, 1, 2)),
    ],
)
def test_a_live_slider_stops_at_every_step_with_no_rounding_error(slider, stops):
    assert slider.finer().stops == stops
    assert type(slider.finer()) is type(slider)


def test_only_the_live_picture_whose_controls_moved_is_redrawn():
    view = live_view(bar, {"height": HEIGHT, "colour": COLOURS})
    first, second = {"height": "5", "colour": "red"}, {"height": "5", "colour": "blue"}
    assert list(map(alt_of, moved(view, first, second))) == ["red 5", "blue 5"]
    assert list(map(alt_of, moved(view, first, second | {"colour": "green"}))) == ["green 5"]


def test_a_live_error_replaces_the_picture_until_the_next_good_value():
    view = live_view(lambda height: bar(1 / height), {"height": HEIGHT})
    [frame] = moved(view, {"height": "0"})
    assert "ZeroDivisionError" in frame
    assert "<img" not in frame
    assert alt_of(*moved(view, {"height": "1"})) == "red 1.0"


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
